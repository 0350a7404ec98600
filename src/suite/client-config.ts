// A server as an MCP client's own config describes it: .mcp.json, Claude Desktop, VS Code, Gemini CLI, Codex.
import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { inside, type Located, problemAt, readSource, type SourceLocation } from '../files/source.js';
import { arrayOr, child, descend, isObject, isString, type Json, type JsonObject, objectOr } from '../json/value.js';
import { InputError } from '../problem.js';
import { didYouMean } from '../text/suggest.js';
import { someOf } from '../text/words.js';
import { headersFromVariables, isToml, readToml, startupTimeoutOf } from './codex-config.js';
import type { Scope } from './environment.js';

const PLACES = [['mcpServers'], ['servers'], ['mcp', 'servers']];
const CODEX_PLACES = [['mcp_servers']];
const KINDS: Record<string, string> = {
  command: 'string',
  args: 'array',
  cwd: 'string',
  env: 'object',
  envFile: 'string',
  url: 'string',
  headers: 'object',
};

const ADDRESS_KEYS = ['command', 'url', 'httpUrl'];

/** The keys of a server, as one file or the command line gives them. */
export interface ServerLayer extends Located<JsonObject> {
  /** Where its relative paths start. */
  folder: string;
  /** A shell has expanded it already, or its client expands nothing. */
  isLiteral?: boolean;
  /** Its client expands `$NAME`, with no braces, too. */
  hasBareVariables?: boolean;
}

export interface ClientEntry extends ServerLayer {
  /** The client's own variables. */
  variables?: Scope['env'];
  /** Headers that depend on which variables are set. They go over the written ones. Throws an InputError. */
  headersFor?(env: Scope['env']): JsonObject;
}

const isServer = (entry: Json) => ADDRESS_KEYS.some((key) => isString(child(entry, key)));

export function clientServers(file: string): Located<JsonObject> {
  const isCodex = isToml(file);
  const source = isCodex ? readToml(file) : readSource(file);
  const path = (isCodex ? CODEX_PLACES : PLACES).find((place) => isObject(descend(source.value, ...place)));
  if (path) return { value: objectOr(descend(source.value, ...path)), location: { source, path } };
  // A plugin's .mcp.json may have its servers at the top.
  const location = { source, path: [] };
  const unwrapped = Object.entries(objectOr(source.value)).filter(([, entry]) => isServer(entry));
  if (!isCodex && unwrapped.length > 0) return { value: Object.fromEntries(unwrapped), location };
  throw new InputError(
    problemAt(
      location,
      isCodex ? 'This file has no [mcp_servers.NAME] table.' : 'This file has no "mcpServers" and no "servers".',
      'Name an .mcp.json, or a config of Claude Desktop, VS Code, Gemini CLI or Codex, in "from".',
    ),
  );
}

function chooseServer(servers: JsonObject, name: string | undefined, file: string, asked: SourceLocation): string {
  const names = Object.keys(servers);
  const enabled = names.length > 1 ? names.filter((each) => child(servers[each], 'enabled') !== false) : names;
  const chosen = name ?? (enabled.length === 1 ? enabled[0] : undefined);
  if (chosen !== undefined && names.includes(chosen)) return chosen;
  const message =
    name === undefined
      ? `${basename(file)} has ${names.length} servers, so "name" must choose one.`
      : `${basename(file)} has no server ${JSON.stringify(name)}.`;
  throw new InputError(
    problemAt(asked, message, didYouMean(name ?? '', names) ?? `It has: ${someOf(names) || 'none'}.`),
  );
}

/** `spelling` has the client's names for those of our keys that it names otherwise. */
function readKeys({ value: entry, location }: Located<JsonObject>, spelling: Record<string, string> = {}): JsonObject {
  const value: JsonObject = {};
  for (const [key, kind] of Object.entries(KINDS)) {
    const written = spelling[key] ?? key;
    const field = entry[written] ?? undefined;
    if (field === undefined) continue;
    if ((Array.isArray(field) ? 'array' : typeof field) !== kind)
      throw new InputError(problemAt(inside(location, written), `"${written}" must be of the type ${kind}.`));
    value[key] = field;
  }
  return value;
}

function readJsonKeys(entry: Located<JsonObject>): JsonObject {
  const { type, command, httpUrl } = entry.value;
  if (!httpUrl || command) return { ...(type === 'sse' && { transport: 'sse' }), ...readKeys(entry) };
  // Gemini CLI ignores the keys of a process beside its "httpUrl".
  const { args: _args, cwd: _cwd, env: _env, ...value } = readKeys(entry, { url: 'httpUrl' });
  return value;
}

/** Where the entry's relative paths start. */
function folderOf(file: string, { command, args, cwd }: JsonObject): string {
  const [own, project] = [dirname(file), dirname(dirname(file))];
  if (/^\.(vscode|cursor)$/.test(basename(own))) return project;
  if (!/^\.(gemini|codex)$/.test(basename(own))) return own;
  // An earlier release started at the file's own folder, and an entry that was written for that keeps working.
  const paths = [command, ...arrayOr(args)].filter(isString);
  const found = (folder: string) => paths.filter((path) => existsSync(resolve(folder, String(cwd ?? ''), path))).length;
  return found(own) > found(project) ? own : project;
}

/** Throws an InputError. `asked` is where the suite names the file. */
export function readClientEntry(file: string, name: string | undefined, asked: SourceLocation): ClientEntry {
  const servers = clientServers(file);
  const chosen = chooseServer(servers.value, name, file, asked);
  const location = inside(servers.location, chosen);
  const entry = { value: objectOr(servers.value[chosen]), location };
  const parent = basename(dirname(file));
  const folder = folderOf(file, entry.value);
  if (isToml(file)) {
    const value = { ...readKeys(entry, { headers: 'http_headers' }), ...startupTimeoutOf(entry.value) };
    return { value, location, folder, isLiteral: true, headersFor: (env) => headersFromVariables(entry, env) };
  }
  const isExtension = basename(file) === 'gemini-extension.json';
  return {
    value: readJsonKeys(entry),
    location,
    folder,
    hasBareVariables: isExtension || parent === '.gemini' || parent === 'gemini-cli' || 'httpUrl' in entry.value,
    variables: isExtension ? { extensionPath: folder, workspacePath: process.cwd() } : undefined,
  };
}
