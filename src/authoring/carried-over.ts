// What a new suite takes from the suite, config or spec whose server it copies.
import { dirname, isAbsolute, resolve } from 'node:path';
import { pathFrom } from '../files/path-forms.js';
import type { Source } from '../files/source.js';
import { stringifyJson } from '../json/stringify.js';
import { child, isObject, isString, type Json, type JsonObject, mapFields, objectOr, omit } from '../json/value.js';
import { HTTP_KEYS, namesTarget, PROCESS_KEYS } from '../suite/server-keys.js';

const KEYS = ['server', 'variables', 'setup', 'matchers', 'workspace', 'upstreams'];

/** The places that hold a path from the suite's folder. */
const PATH = /^(server\.(cwd|from|envFile)|setup|workspace(\.from)?|upstreams\.[^.]+\.routes\.response\.file)$/;

function isRelativePath(place: string, text: string): boolean {
  if (place === 'matchers') return text.startsWith('.');
  return PATH.test(place) && !isAbsolute(text) && !/^(\{\{|\$\{|~)/.test(text);
}

/** The `server` of the suite in the file `from`, and all that it needs, to be written in the file `to`. */
export function carriedOver(suite: Json, from: string, to: string): JsonObject {
  const keys = omit(objectOr(suite), (key) => !KEYS.includes(key));
  if (dirname(resolve(from)) === dirname(resolve(to))) return keys;
  function moved(value: Json, place: string): Json {
    if (Array.isArray(value)) return value.map((item) => moved(item, place));
    if (isObject(value)) return mapFields(value, (field, key) => moved(field, `${place}.${key}`));
    if (!isString(value) || !isRelativePath(place, value)) return value;
    return pathFrom(to, resolve(dirname(from), value)).replace(/^(?!\.)/, './');
  }
  // Without a cwd, a server starts in its suite's folder.
  const server: JsonObject = {
    ...(child(keys.server, 'command') !== undefined && { cwd: '.' }),
    ...objectOr(keys.server),
  };
  return mapFields({ ...keys, server }, moved);
}

/** `upper` over `lower`. The maps under `merged` are joined by name. */
function overlay(lower: JsonObject, upper: JsonObject, merged: string[]): JsonObject {
  const joined = merged
    .filter((key) => lower[key] && upper[key])
    .map((key) => [key, { ...objectOr(lower[key]), ...objectOr(upper[key]) }]);
  return { ...lower, ...upper, ...Object.fromEntries(joined) };
}

const overlayServer = (lower: JsonObject, upper: JsonObject) => overlay(lower, upper, ['env', 'headers']);

/** The keys of the config and the front matter, as they must be written in `file`. */
export function writtenKeys(sources: Source[], file: string): JsonObject {
  let keys: JsonObject = {};
  for (const source of sources) {
    const own = carriedOver(source.value, source.file, file);
    const server = objectOr(own.server);
    const below = namesTarget(server) ? {} : objectOr(keys.server);
    keys = { ...overlay(keys, own, ['upstreams']), server: overlayServer(below, server) };
  }
  return keys;
}

/** A server on the command line replaces the written one's address, and keeps what else suits it. */
export function withNamedServer(written: JsonObject, named: JsonObject | undefined): JsonObject {
  if (!named) return written;
  const address = ['command', 'args', 'cwd', 'readyPattern', 'url', 'transport', 'from', 'name'];
  const replaced = [...address, ...(named.command ? HTTP_KEYS : PROCESS_KEYS)];
  return overlayServer(
    omit(written, (key) => replaced.includes(key)),
    named,
  );
}

export function suiteText(name: string, keys: JsonObject, recorded: Json): string {
  const own = omit(objectOr(recorded), (key) => key === 'server');
  const protocolVersion = child(child(recorded, 'server'), 'protocolVersion');
  const server = { ...objectOr(keys.server), ...(protocolVersion && { protocolVersion }) };
  return `${stringifyJson(overlay({ name, ...keys, server }, own, ['variables']), 2)}\n`;
}
