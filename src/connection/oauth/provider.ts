// Requests to an identity provider. Its replies are read here, because the SDK's schemas refuse many real ones.
import { fetchWithinOrigin, unfollowedRedirect } from '@modelcontextprotocol/sdk/shared/transport.js';
import { tryParseJson } from '../../json/parse.js';
import { cut } from '../../json/preview.js';
import { child, isObject, isString, type Json, type JsonObject, stringOr } from '../../json/value.js';
import { causeOf } from '../../problem.js';
import { showUrl } from '../http/faults.js';
import { fetchAlone } from '../http/fetch.js';
import { ServerFailure } from '../model.js';

/** Every request that signs in or out is sent by this. A redirect to another origin is not followed. */
export const providerFetch = fetchWithinOrigin(fetchAlone);

export interface ProviderReply {
  url: string | URL;
  response: Response;
  text: string;
  /** Absent unless the body is a JSON object. */
  fields?: JsonObject;
}

/** The provider answered, and did not do what was asked. */
export class ProviderRefusal extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly errorCode?: string,
  ) {
    super(message);
  }

  /** The provider failed or is busy, which says nothing about the request. */
  get isOutage(): boolean {
    return this.status >= 500 || this.status === 429;
  }

  /** Providers name a wrong secret in many ways, such as `invalid_client` and `incorrect_client_credentials`. */
  get isAboutClient(): boolean {
    return this.status === 401 || /client/.test(this.errorCode ?? '');
  }
}

/** Providers write `null` or an empty string for a field that they leave out. */
export const textIn = (fields: Json | undefined, name: string): string | undefined =>
  stringOr(child(fields, name)) || undefined;

export function listIn(fields: Json | undefined, name: string): string[] | undefined {
  const list = child(fields, name);
  return Array.isArray(list) && list.some(isString) ? list.filter(isString) : undefined;
}

export async function askProvider(url: string | URL, init: RequestInit): Promise<ProviderReply> {
  const headers = new Headers(init.headers);
  headers.set('accept', 'application/json');
  try {
    const response = await providerFetch(url, { ...init, headers });
    const text = await response.text();
    const body = tryParseJson(text);
    return { url, response, text, fields: isObject(body) ? body : undefined };
  } catch (error) {
    if (error instanceof ServerFailure) throw error;
    throw new Error(`${showUrl(url)} did not answer`, { cause: causeOf(error) ?? error });
  }
}

function describeBody({ url, response, text, fields }: ProviderReply, wanted?: string): string {
  const redirect = unfollowedRedirect(response, url);
  if (redirect) return `. ${redirect}`;
  if (/^\s*</.test(text)) return ' with a web page';
  // A reply that succeeded may hold a token under another name, so it is not quoted.
  if (response.ok) return fields ? ` with no "${wanted}"` : ' with no JSON object';
  return text.trim() && `: ${cut(text.trim().replace(/\s+/g, ' '), 300)}`;
}

/** Says what came in place of a reply that has the `wanted` field. */
export const describeReply = (reply: ProviderReply, wanted?: string): string =>
  `${showUrl(reply.url)} answered HTTP ${reply.response.status}${describeBody(reply, wanted)}`;

/** Some providers send an error with status 200, and some wrap it in an object. */
export function refusalIn(reply: ProviderReply, wanted?: string): ProviderRefusal {
  const { url, response, fields } = reply;
  const wrapped = child(fields, 'error');
  const code = textIn(fields, 'error') ?? textIn(wrapped, 'code');
  const description = textIn(fields, 'error_description') ?? textIn(wrapped, 'message');
  const fallback = code ? `${showUrl(url)} refused the request` : describeReply(reply, wanted);
  return new ProviderRefusal(description?.replace(/\s+/g, ' ').replace(/\.$/, '') ?? fallback, response.status, code);
}

/** The field that makes a reply a success. Throws a ProviderRefusal. */
export function requireField(reply: ProviderReply, name: string): string {
  const value = reply.response.ok && textIn(reply.fields, name);
  if (!value) throw refusalIn(reply, name);
  return value;
}
