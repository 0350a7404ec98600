// An HTTP response as a test sees it.
import type { IncomingMessage } from 'node:http';
import { tryParseJson } from '../../json/parse.js';
import type { Json } from '../../json/value.js';
import type { HttpAnswer, HttpSpec } from '../model.js';
import { proxyFor } from './proxy.js';

export function jsonOrText(text: string): Json {
  const parsed = tryParseJson(text);
  return parsed === undefined ? text : parsed;
}

export function answerOf({ statusCode = 0, headers }: IncomingMessage, body: Json): HttpAnswer {
  // A handler in this process gives an empty list when it sets no cookie.
  const given = Object.entries(headers).filter(([, value]) => !Array.isArray(value) || value.length > 0);
  return { status: statusCode, headers: Object.fromEntries(given) as HttpAnswer['headers'], body };
}

/** Without a tunnel, a proxy's own error page looks like the server's. */
export const proxyInBetween = (url: URL, { carrier }: HttpSpec) =>
  url.protocol === 'http:' && !carrier ? proxyFor(url) : undefined;
