// The credentials that pass through an upstream. The suite may know nothing of them, as with a token from a login.
import { tryParseJson } from '../../json/parse.js';
import { isObject, isString, type Json, mapFields, mapStrings } from '../../json/value.js';
import type { Failure } from '../../results.js';
import { MASK, Secrets } from '../../secrets.js';
import { withoutScheme } from '../../text/credentials.js';
import { isCredential, isDistinctive, namesSecretHeader } from '../../text/secret-names.js';
import type { Answer } from './answer.js';
import { parseForm, type SeenRequest } from './request.js';

/** Narrower than the names of secret variables, because an API's own data often has a "key" or a "token". */
const SECRET_FIELD =
  /^((access|refresh|id|auth|session|api)[-_]?token|(client|api)[-_]?secret|(api|secret|private)[-_]?key|password)$/i;

/** Cookies and headers such as x-remaining-tokens also hold short, everyday values. */
const SHORTEST_IN_HEADER = 16;

function* secretFieldsIn(value: Json | undefined): Generator<string> {
  if (Array.isArray(value)) for (const item of value) yield* secretFieldsIn(item);
  if (!isObject(value)) return;
  for (const [name, field] of Object.entries(value)) {
    if (!isString(field)) yield* secretFieldsIn(field);
    else if (SECRET_FIELD.test(name) && isDistinctive(field)) yield field;
  }
}

function secretsInHeader(name: string, value: string): string[] {
  const isLong = (text: string) => text.length >= SHORTEST_IN_HEADER;
  if (/authorization|api-?key/.test(name)) return isDistinctive(withoutScheme(value)) ? [value] : [];
  if (!name.endsWith('cookie'))
    return namesSecretHeader(name) && isCredential(name, value) ? [value].filter(isLong) : [];
  const pairs = value.split(';', name === 'cookie' ? undefined : 1);
  return pairs.map((pair) => pair.slice(pair.indexOf('=') + 1).trim()).filter(isLong);
}

const secretHeadersIn = (headers: Answer['headers']): string[] =>
  Object.entries(headers).flatMap(([name, values]) => [values].flat().flatMap((value) => secretsInHeader(name, value)));

export const secretsInRequest = ({ headers, query, body }: SeenRequest): string[] => [
  ...secretHeadersIn(headers),
  ...secretFieldsIn([query, body]),
];

export function secretsInAnswer({ headers, json, text = '' }: Answer): string[] {
  const isForm = String(headers['content-type']).includes('x-www-form-urlencoded');
  const body = json ?? (isForm ? parseForm(text) : tryParseJson(text));
  return [...secretHeadersIn(headers), ...secretFieldsIn(body)];
}

function secretsOf(values: string[]): Secrets {
  const secrets = new Secrets();
  for (const value of new Set(values)) secrets.add(value);
  return secrets;
}

/** The request as it may be shown or saved. `clean` is applied to each of its texts. */
export function shownRequest(request: SeenRequest, clean: (text: string) => string): SeenRequest {
  const { mask } = secretsOf(secretsInRequest(request));
  const headers = mapFields(request.headers, (value, name) => (namesSecretHeader(name) ? MASK : value));
  const show = (text: string) => mask(clean(text));
  return mapStrings({ ...request, headers }, show, show) as SeenRequest;
}

/** Failures that quote these requests, without their credentials. */
export function withoutCredentials(failures: Failure[], requests: SeenRequest[]): Failure[] {
  if (failures.length === 0) return failures;
  const secrets = secretsOf(
    requests.flatMap((request) => [
      ...secretsInRequest(request),
      ...Object.entries(request.headers).flatMap(([name, value]) => (namesSecretHeader(name) ? value : [])),
    ]),
  );
  const mask = <Value extends Json | undefined>(value: Value) =>
    value === undefined ? value : secrets.maskValue(value, secrets.maskShown);
  return failures.map(({ path, message, expected, received, diff, mend }) => ({
    path,
    message: mask(message),
    expected: mask(expected),
    received: mask(received),
    diff: mask(diff),
    mend: mask(mend),
  }));
}
