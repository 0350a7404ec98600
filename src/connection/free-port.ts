// `{{port}}` stays in a server's spec until the server starts, since each start gets a port of its own.
import { fillText, placeholdersIn } from '../json/template.js';
import type { ServerSpec } from './model.js';

export const PORT_VARIABLE = 'port';

export const FREE_PORT_FORM = '"env": { "PORT": "{{port}}" }, "url": "http://127.0.0.1:{{port}}/mcp"';

/** Ask it of a spec whose variables are put in, because a declared `port` wins. */
export const takesFreePort = ({ process, http }: ServerSpec): boolean =>
  process !== undefined && placeholdersIn(http?.url).has(PORT_VARIABLE);

export const fillPort = (text: string, port: number): string => fillText(text, new Map([[PORT_VARIABLE, port]]));

export function withPort(spec: ServerSpec, port: number): ServerSpec {
  const { process, http } = spec;
  const filled = (text: string) => fillPort(text, port);
  const filledValues = (values: NodeJS.Dict<string>) =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [name, value && filled(value)]));
  return {
    ...spec,
    process: process && { ...process, args: process.args.map(filled), env: filledValues(process.env) },
    http: http && { ...http, url: filled(http.url), headers: filledValues(http.headers) as Record<string, string> },
  };
}

/** Writes the port as `{{port}}` where it follows a host of this machine. The bare number could be anything. */
export function hidePort(text: string, port: number | undefined): string {
  if (port === undefined) return text;
  const address = new RegExp(String.raw`(localhost|127(?:\.\d+){3}|0\.0\.0\.0|\]|%5D)(:|%3A)${port}(?!\d)`, 'gi');
  return text.replace(address, '$1$2{{port}}');
}
