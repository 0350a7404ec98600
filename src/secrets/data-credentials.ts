// What counts as a credential in data: a reply, a request to an upstream, or its answer.
// Data has many a "key" and "token" that is no secret, so this asks for more than the rules for a command do.
import { isNumeric } from '../json/number.js';
import { looksLikeCollection, tryParseJson } from '../json/parse.js';
import { isObject, isString, type Json, type JsonObject } from '../json/value.js';
import { layersOf } from '../text/escapes.js';
import { formsIn, withoutScheme } from './credentials.js';
import {
  isCredential,
  isCredentialCookie,
  isCredentialField,
  isCredentialNumber,
  isCredentialParameter,
  isDistinctive,
  namesCursor,
  namesSecretHeader,
  SHORTEST_GUESSED,
} from './names.js';

/** Spares most texts the patterns below. */
const MAY_HOLD = /[:=]|<\/|%3[ADad]|Bearer |gh._|github_|glpat|xox|[sr]k[_-]|AIza|eyJ|A[KS]IA|ya29|npm_|hf_/;
/** It only looks ahead at the value, which may be another link. */
const PARAMETER = /(?:^|[?&#])([\w.-]{1,64})=(?=([^\s&#"'<>\\(),;`]{5,8192}[^\s&#"'<>\\(),;`.]))/g;
/** A field of JSON that is inside a text, an element of XML, and a line such as `password: abc` or `API_KEY=abc`. */
const FIELDS = [
  /["']([\w.-]{1,64})["'] ?: ?["']([^"'\n]{6,8192})["']/g,
  /<(?:\w{1,32}:)?([\w.-]{1,64})>([^<]{6,8192})<\//g,
  /^[ \t]{0,32}(?:export )?([\w.-]{1,64})(?:: | ?= ?)["']?((?:Bearer |Basic )?[^\s"'&;,()]{6,8192})["']?\r?$/gm,
];
const COOKIE_LINE = /\b((?:set-)?cookie)["']?: ?\[?["']?([^"'\r\n]{1,8192})/gi;
const COOKIE_NAME = /^(set[-_]?)?cookies?2?$/i;

/** After its first pair, a Set-Cookie header has only attributes. */
function inCookies(header: string, line: string): string[] {
  return line.split(';', /^set/i.test(header) ? 1 : undefined).flatMap((pair) => {
    const [, name = '', value = ''] = /^\s*([^=]*)="?([^"\s]*)/.exec(pair) ?? [];
    return isCredentialCookie(name, value) ? [value] : [];
  });
}

function inField(name: string, text: string): string[] {
  if (COOKIE_NAME.test(name)) return inCookies(name, text);
  const value = withoutScheme(text);
  return isCredentialField(name, value) ? [value] : [];
}

function inLayer(text: string): string[] {
  const pairsOf = (pattern: RegExp) =>
    Array.from(text.matchAll(pattern), ([, name = '', value = '']) => ({ name, value }));
  return [
    ...formsIn(text).flatMap(({ start, end, name }) => {
      const value = text.slice(start, end);
      // Such as the word in "Bearer authentication", or the password in postgres://app:postgres@db.
      return isCredentialField(name, value) ? [value] : [];
    }),
    ...pairsOf(PARAMETER).flatMap(({ name, value }) => (isCredentialParameter(name, value) ? [value] : [])),
    ...FIELDS.flatMap(pairsOf).flatMap(({ name, value }) => inField(name, value)),
    ...pairsOf(COOKIE_LINE).flatMap(({ name, value }) => inCookies(name, value)),
  ];
}

function inText(name: string, text: string): string[] {
  const mayHold = text.length >= SHORTEST_GUESSED && MAY_HOLD.test(text);
  return [...inField(name, text), ...(mayHold ? layersOf(text).flatMap(inLayer) : [])];
}

type Field = [name: string, value: Json | undefined];

function fieldsOf([name, value]: Field): Field[] {
  if (Array.isArray(value)) return value.map((item) => [name, item]);
  if (isString(value)) return looksLikeCollection(value) ? [[name, tryParseJson(value)]] : [];
  if (!isObject(value)) return [];
  if (!isString(value.name) || !isString(value.value)) return Object.entries(value);
  // Headers, cookies and variables often come as a list of { name, value }.
  const pair: Field = COOKIE_NAME.test(name) ? ['cookie', `${value.name}=${value.value}`] : [value.name, value.value];
  return [...Object.entries(value), pair];
}

/** What `find` gives for the fields at any depth, once each. It does not recurse, so no depth overflows the stack. */
function findInFields(data: Json | undefined, find: (field: Field) => string[]): string[] {
  const found = new Set<string>();
  const pending: Field[] = [['', data]];
  for (let field = pending.pop(); field; field = pending.pop()) {
    for (const each of find(field)) found.add(each);
    for (const inner of fieldsOf(field)) pending.push(inner);
  }
  return [...found];
}

/** Each credential that shows by its form or its name. */
export const credentialsInData = (data: Json | undefined): string[] =>
  findInFields(data, ([name, value]) => {
    if (isString(value)) return inText(name, value);
    return isNumeric(value) && isCredentialNumber(name, String(value)) ? [String(value)] : [];
  });

export const cursorsInData = (data: Json | undefined): string[] =>
  findInFields(data, ([name, value]) => (isString(value) && namesCursor(name) ? [value] : []));

export const credentialsInQuery = (query: JsonObject): string[] => [
  ...Object.entries(query).flatMap(([name, values]) =>
    [values].flat().filter((value): value is string => isString(value) && isCredentialParameter(name, value)),
  ),
  ...credentialsInData(query),
];

/** Headers such as x-remaining-tokens also hold short, everyday values. */
const SHORTEST_IN_HEADER = 16;

function credentialsInHeader(name: string, value: string): string[] {
  if (/authorization|api-?key/.test(name)) return isDistinctive(withoutScheme(value)) ? [value] : [];
  const isSecret = !name.includes('cookie') && namesSecretHeader(name) && isCredential(name, value);
  return isSecret && value.length >= SHORTEST_IN_HEADER ? [value] : [];
}

export const credentialsInHeaders = (headers: Record<string, string | string[]>): string[] => [
  ...Object.entries(headers).flatMap(([name, values]) =>
    [values].flat().flatMap((each) => credentialsInHeader(name, each)),
  ),
  ...credentialsInData(headers),
];
