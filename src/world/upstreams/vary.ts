// The request headers that a recording holds: those that an answer names in its Vary header.
import { groupBy } from '../../group-by.js';
import { stringifySorted } from '../../json/stringify.js';
import { child, type JsonObject, mapStrings, objectOr, omit } from '../../json/value.js';
import { namesSecretHeader } from '../../secrets/names.js';
import type { Exchange } from './exchange.js';

/** An answer often varies on who asks, so this is wider than the names that are masked. */
const NAMES_CALLER = /auth|otp|session|signature|csrf|xsrf|jwt|assertion|pass/;
/** They tell how one message travels, and not what it asks for. */
const OF_TRANSFER = /^(host|connection|accept-encoding|transfer-encoding|content-(type|length|encoding))$/;

/** The headers that may be stored and compared. `hide` puts placeholders for what differs from run to run. */
export function comparableHeaders(headers: JsonObject, hide: (text: string) => string): JsonObject {
  const isLeftOut = (name: string) => namesSecretHeader(name) || NAMES_CALLER.test(name) || OF_TRANSFER.test(name);
  return objectOr(mapStrings(omit(headers, isLeftOut), hide));
}

const variedBy = ({ response }: Exchange): string[] =>
  [response.headers?.vary ?? []].flat().flatMap((list) => list.toLowerCase().split(/[\s,]+/));

const headerOf = ({ request }: Exchange, name: string) => child(request.headers, name) ?? null;

/** A client's name changes with its version, so it counts only where it tells two requests apart. */
function namesThatCount(alike: Exchange[]): string[] {
  return [...new Set(alike.flatMap(variedBy))].filter((name) => {
    const values = new Set(alike.map((each) => headerOf(each, name)));
    return values.size > 1 || (name !== 'user-agent' && !values.has(null));
  });
}

/** Leaves each request only the headers that an answer to it varies on. One that it did not have is null. */
export function withVariedHeaders(exchanges: Exchange[]): Exchange[] {
  const keyOf = ({ request: { headers: _, ...rest } }: Exchange) => stringifySorted(rest);
  const namesOf = new Map([...groupBy(exchanges, keyOf)].map(([key, alike]) => [key, namesThatCount(alike)]));
  return exchanges.map((exchange) => {
    const { headers: _, ...request } = exchange.request;
    const fields = (namesOf.get(keyOf(exchange)) ?? []).map((name) => [name, headerOf(exchange, name)]);
    return { ...exchange, request: fields.length > 0 ? { ...request, headers: Object.fromEntries(fields) } : request };
  });
}
