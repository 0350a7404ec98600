// What a new suite takes from the suite whose server it copies.
import { dirname, isAbsolute, resolve } from 'node:path';
import { pathFrom } from '../files/path-forms.js';
import { child, isObject, isString, type Json, type JsonObject, mapFields, objectOr, omit } from '../json/value.js';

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
