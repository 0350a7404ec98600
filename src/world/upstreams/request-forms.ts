// The forms that a request's fields take, and what to write in place of one that no request can have.
import { METHODS } from 'node:http';
import { didYouMean } from '../../text/suggest.js';
import { series } from '../../text/words.js';

const FIELDS = ['method', 'path', 'query', 'headers', 'body'];
const OTHER_NAMES = new Map([
  ['url', 'path'],
  ['uri', 'path'],
  ['params', 'query'],
  ['json', 'body'],
  ['form', 'body'],
]);

export interface WrongForm {
  message: string;
  advice: string;
  /** The same text in the right form, where that is known. */
  meant?: string;
}

function adviceForField(key: string): string {
  const meant = OTHER_NAMES.get(key);
  if (meant) return `Did you mean "${meant}"?`;
  if (FIELDS.some((field) => key.startsWith(`${field}.`))) return `For a path, write ${JSON.stringify(`$.${key}`)}.`;
  return didYouMean(key, FIELDS) ?? `Its fields are ${series(FIELDS, 'and')}.`;
}

export function wrongField(key: string): WrongForm | undefined {
  if (FIELDS.includes(key)) return undefined;
  return { message: `A request has no field ${JSON.stringify(key)}.`, advice: adviceForField(key) };
}

export function wrongHeader(name: string): WrongForm | undefined {
  const meant = name.toLowerCase();
  if (name === meant) return undefined;
  return { message: "A request's header names are in lower case.", advice: `Write ${JSON.stringify(meant)}.`, meant };
}

export function wrongMethod(method: string): WrongForm | undefined {
  const meant = method.toUpperCase();
  if (method === meant || !/^[A-Za-z-]+$/.test(method)) return undefined;
  return { message: 'A method is in capitals.', advice: `Write "${meant}".`, meant };
}

export function wrongMethodPattern(pattern: string): WrongForm | undefined {
  const matchesAny = (flags: string) => METHODS.some((method) => new RegExp(pattern, flags).test(method));
  try {
    if (matchesAny('') || !matchesAny('i')) return undefined;
  } catch {
    // The expectation's own reader tells of a broken regex.
    return undefined;
  }
  return { message: 'A method is in capitals.', advice: 'Write the pattern in capitals, or add "ignoreCase": true.' };
}

export function wrongPartOfPath(part: string): WrongForm | undefined {
  if (!part.includes('?')) return undefined;
  return { message: 'A path has no query.', advice: 'Put that beside it: "query": { "page": "2" }.' };
}

export function wrongPath(path: string): WrongForm | undefined {
  if (/^(\/|\{\{)/.test(path)) return wrongPartOfPath(path);
  return { message: 'A path starts with "/".', advice: 'Write it as in "/users/7", with no host.', meant: `/${path}` };
}

export function wrongPathPattern(pattern: string): WrongForm | undefined {
  return /^\^\w(?![?*{])[^|]*$/.test(pattern) ? wrongPath(pattern.slice(1)) : undefined;
}

/** Clients encode a space and all that is not ASCII. */
export function unencodedPath(path: string): WrongForm | undefined {
  const meant = path.replace(/[^!-~]+/g, (run) =>
    new URLSearchParams({ '': run }).toString().slice(1).replaceAll('+', '%20'),
  );
  if (meant === path || path.includes('{{')) return undefined;
  return { message: 'A path is percent-encoded, as it was sent.', advice: `Write ${JSON.stringify(meant)}.`, meant };
}

export function pathWithAddress(path: string): WrongForm | undefined {
  if (!/^\{\{\s*upstreams\./.test(path)) return undefined;
  return { message: "A path comes after the upstream's address.", advice: 'Write it as in "/users/7", with no host.' };
}
