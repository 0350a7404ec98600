// One request and its answer, to and from the form in which a recording holds them.
import type { Variables } from '../../json/template.js';
import { isString, type Json, type JsonObject, mapStrings } from '../../json/value.js';
import type { Answer } from './answer.js';
import { replaceAddress } from './links.js';
import type { SeenRequest } from './request.js';
import { escapePlaceholders, restorePlaceholders } from './stored-text.js';

export type StoredRequest = { method: string; path: string; query?: JsonObject; headers?: JsonObject; body?: Json };
export type StoredResponse = Pick<Answer, 'status' | 'json' | 'text' | 'base64'> & { headers?: Answer['headers'] };
export type Exchange = { request: StoredRequest; response: StoredResponse };

/** The upstream that an exchange belongs to. */
export interface Service {
  name: string;
  url: string;
  hide(text: string): string;
}

function changeTexts<Value extends JsonObject>(value: Value, change: (text: string) => string): Value {
  const { base64, ...rest } = value;
  return { ...(mapStrings(rest, change, change) as Value), ...(base64 !== undefined && { base64 }) };
}

function toStored<Value extends JsonObject>(value: Value, { name, url, hide }: Service): Value {
  return changeTexts(value, (text) => hide(replaceAddress(escapePlaceholders(text), url, `{{upstreams.${name}}}`)));
}

export function storeRequest({ method, path, query, body }: SeenRequest, service: Service): StoredRequest {
  const hasQuery = Object.keys(query).length > 0;
  return toStored({ method, path, ...(hasQuery && { query }), ...(body !== '' && { body }) }, service);
}

/** A redirect to "/v1/users" must still lead to the upstream, whose address stands for a `url` that ends in "/v1". */
function withWholeLocation(headers: Answer['headers'], url: string): Answer['headers'] {
  const { location } = headers;
  if (!isString(location) || !/^\/(?!\/)/.test(location)) return headers;
  const whole = new URL(url).origin + location;
  return whole.startsWith(`${url}/`) ? { ...headers, location: whole } : headers;
}

/** It still has its secrets and cookies, which the server needs while it talks to the real service. */
export function storeResponse({ file: _, delay: __, ...answer }: Answer, service: Service): StoredResponse {
  return toStored({ ...answer, headers: withWholeLocation(answer.headers, service.url) }, service);
}

export const restoreResponse = (response: StoredResponse, variables: Variables): Answer => ({
  headers: {},
  ...changeTexts(response, (text) => restorePlaceholders(text, variables)),
});

export { withoutSecrets } from './without-secrets.js';
