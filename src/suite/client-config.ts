// A server as an MCP client's own config describes it: .mcp.json, Claude Desktop, VS Code.
import { basename, dirname } from 'node:path';
import { inside, type Located, problemAt, readSource, type SourceLocation } from '../files/source.js';
import { descend, isObject, type JsonObject, objectOr } from '../json/value.js';
import { InputError } from '../problem.js';
import { didYouMean } from '../text/suggest.js';
import { someOf } from '../text/words.js';

const PLACES = [['mcpServers'], ['servers'], ['mcp', 'servers']];
const KINDS: Record<string, string> = {
  command: 'string',
  args: 'array',
  cwd: 'string',
  env: 'object',
  envFile: 'string',
  url: 'string',
  headers: 'object',
};

interface ClientEntry extends Located<JsonObject> {
  folder: string;
}

export function clientServers(file: string): Located<JsonObject> {
  const source = readSource(file);
  const path = PLACES.find((place) => isObject(descend(source.value, ...place)));
  if (!path)
    throw new InputError(
      problemAt(
        { source, path: [] },
        'This file has no "mcpServers" and no "servers".',
        'Name an .mcp.json, Claude Desktop or VS Code config in "from".',
      ),
    );
  return { value: objectOr(descend(source.value, ...path)), location: { source, path } };
}

function chooseServer(names: string[], name: string | undefined, file: string, asked: SourceLocation): string {
  const chosen = name ?? (names.length === 1 ? names[0] : undefined);
  if (chosen !== undefined && names.includes(chosen)) return chosen;
  const message =
    name === undefined
      ? `${basename(file)} has ${names.length} servers, so "name" must choose one.`
      : `${basename(file)} has no server ${JSON.stringify(name)}.`;
  throw new InputError(
    problemAt(asked, message, didYouMean(name ?? '', names) ?? `It has: ${someOf(names) || 'none'}.`),
  );
}

/** Throws an InputError. `asked` is where the suite names the file. */
export function readClientEntry(file: string, name: string | undefined, asked: SourceLocation): ClientEntry {
  const servers = clientServers(file);
  const chosen = chooseServer(Object.keys(servers.value), name, file, asked);
  const entry = objectOr(servers.value[chosen]);
  const location = inside(servers.location, chosen);
  const value: JsonObject = entry.type === 'sse' ? { transport: 'sse' } : {};
  for (const [key, kind] of Object.entries(KINDS)) {
    const field = entry[key] ?? undefined;
    if (field === undefined) continue;
    if ((Array.isArray(field) ? 'array' : typeof field) !== kind)
      throw new InputError(problemAt(inside(location, key), `"${key}" must be of the type ${kind}.`));
    value[key] = field;
  }
  const folder = /^\.(vscode|cursor)$/.test(basename(dirname(file))) ? dirname(dirname(file)) : dirname(file);
  return { value, location, folder };
}
