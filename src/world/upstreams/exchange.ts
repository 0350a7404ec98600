// One request and its answer, to and from the form in which a recording holds them.
import type { Variables } from '../../json/template.js';
import { type Json, type JsonObject, mapStrings } from '../../json/value.js';
import type { Answer } from './answer.js';
import { type Destination, linkReader, linksInBytes, linkWriter, replaceAddress } from './links.js';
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

const toStored = <Value extends JsonObject>(value: Value, { hide }: Service, writeLinks: (text: string) => string) =>
  changeTexts(value, (text) => hide(writeLinks(escapePlaceholders(text))));

export function storeRequest({ method, path, query, body }: SeenRequest, service: Service): StoredRequest {
  const hasQuery = Object.keys(query).length > 0;
  const request = { method, path, ...(hasQuery && { query }), ...(body !== '' && { body }) };
  return toStored(request, service, (text) => replaceAddress(text, service.url, `{{upstreams.${service.name}}}`));
}

/** It still has its secrets and cookies, which the server needs while it talks to the real service. */
export function storeResponse({ file: _, delay: __, ...answer }: Answer, service: Service): StoredResponse {
  return toStored(answer, service, linkWriter(service));
}

/** Text that is not UTF-8 is stored as it came, so its links are found only now. */
function withLinksTo(destination: Destination, stored: StoredResponse): StoredResponse {
  const response = changeTexts(stored, linkReader(destination));
  const isText = /^text\/|[/+](xml|json)\b/i.test(String(response.headers?.['content-type']));
  if (response.base64 === undefined || !isText) return response;
  return { ...response, base64: linksInBytes(destination)(Buffer.from(response.base64, 'base64')).toString('base64') };
}

export const restoreResponse = (stored: StoredResponse, destination: Destination, variables: Variables): Answer => ({
  headers: {},
  ...changeTexts(withLinksTo(destination, stored), (text) => restorePlaceholders(text, variables)),
});
