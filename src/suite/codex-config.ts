// Codex's config.toml. Codex expands nothing in it: a value comes from the environment only through a key made for that.
import { resolve } from 'node:path';
import { displayPath, positionsIn, readText } from '../files/read.js';
import { inside, type Located, problemAt, type Source, sourceOfValue } from '../files/source.js';
import { isObject, isString, type Json, type JsonObject } from '../json/value.js';
import { toml } from '../libraries.js';
import { InputError } from '../problem.js';
import { hideEnvLine } from '../secrets/excerpt.js';
import type { Scope } from './environment.js';

export const isToml = (file: string): boolean => /\.toml$/i.test(file);

/** Throws an InputError. */
export function readToml(file: string): Source {
  const { parse, TomlError } = toml();
  const text = readText(file).text.replace(/\r\n?/g, '\n');
  try {
    return sourceOfValue(file, parse(text, { integersAsBigInt: 'asNeeded' }) as Json);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const { line, column } = error;
    // The library's message goes on to quote the lines around, which may hold secrets.
    const cause = error.message.split('\n')[0]?.replace(/^Invalid TOML document: /, '');
    throw new InputError({
      file: displayPath(resolve(file)),
      line,
      column,
      excerpt: hideEnvLine(positionsIn(text.split('\n')[line - 1] ?? '')(0).excerpt),
      message: `This is not valid TOML: ${cause}.`,
      mend: /escape/.test(cause ?? '')
        ? "Put a Windows path in single quotes, as in 'C:\\tools'."
        : 'Write a table as [mcp_servers.shop], and each key once, as command = "node".',
    });
  }
}

function variableName(value: Json | undefined, { location }: Located<JsonObject>, ...path: string[]): string {
  if (isString(value) && /^[A-Za-z_]\w*$/.test(value)) return value;
  // The value is not quoted, since it may be the token itself.
  const message = `"${path.join('.')}" must be the name of an environment variable.`;
  throw new InputError(problemAt(inside(location, ...path), message, 'Write the name alone, as in "SHOP_TOKEN".'));
}

/** The headers that variables give, as references to them. As in Codex, only the bearer token's variable must be set. */
export function headersFromVariables(entry: Located<JsonObject>, env: Scope['env']): JsonObject {
  const { env_http_headers: named = {}, bearer_token_env_var: bearer } = entry.value;
  if (!isObject(named))
    throw new InputError(problemAt(inside(entry.location, 'env_http_headers'), '"env_http_headers" must be a table.'));
  const headers = Object.entries(named).flatMap(([header, value]) => {
    const name = variableName(value, entry, 'env_http_headers', header);
    return env[name]?.trim() ? [[header, `\${env:${name}}`]] : [];
  });
  if (bearer !== undefined)
    headers.push(['Authorization', `Bearer \${env:${variableName(bearer, entry, 'bearer_token_env_var')}}`]);
  return Object.fromEntries(headers);
}

export function startupTimeoutOf({ startup_timeout_sec: seconds, startup_timeout_ms: ms }: JsonObject): JsonObject {
  const startupTimeout = typeof seconds === 'number' ? seconds * 1000 : ms;
  return typeof startupTimeout === 'number' ? { startupTimeout } : {};
}
