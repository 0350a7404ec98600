// An HTTP request as routes and `received` see it.

import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { readBody } from '../../connection/http/body.js';
import { groupBy } from '../../group-by.js';
import { looksLikeCollection, tryParseJson } from '../../json/parse.js';
import { isString, type Json, type JsonObject } from '../../json/value.js';
import { sha256 } from '../../text/hash.js';
import { formatSize } from '../../text/quantity.js';
import { withFixedBoundaries } from './multipart.js';

const MAX_BODY_SIZE = 16 * 2 ** 20;

export type SeenRequest = {
  method: string;
  path: string;
  query: JsonObject;
  headers: Record<string, string>;
  body: Json;
};

export interface Arrival {
  seen: SeenRequest;
  /** The same, with fixed multipart boundaries in place of the sender's random ones. Recordings hold this form. */
  steady: SeenRequest;
  /** The path and the query as they were sent, without the base path of `url`. */
  target: string;
  /** The body, decompressed. */
  bytes: Buffer;
}

export function checkBodySize(size: number): void {
  if (size > MAX_BODY_SIZE) throw new RangeError(`its body is larger than the limit of ${formatSize(MAX_BODY_SIZE)}`);
}

/** A name that comes more than once gets a list. */
function fieldsOf(entries: [string, Json][]): JsonObject {
  const groups = [...groupBy(entries, ([name]) => name)];
  return Object.fromEntries(
    groups.map(([name, group]) => {
      const values = group.map(([, value]) => value);
      return [name, values.length === 1 ? (values[0] as Json) : values];
    }),
  );
}

const parseForm = (text: string): JsonObject => fieldsOf([...new URLSearchParams(text)]);

/** Bytes that are not text are told by their size and hash, so that two uploads can still be told apart. */
function textOf(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return `<${bytes.length} bytes, sha256 ${sha256(bytes)}>`;
}

async function parseMultipart(bytes: Buffer, type: string): Promise<Json> {
  const response = new Response(new Uint8Array(bytes), { headers: { 'content-type': type } });
  const form = await response.formData().catch(() => undefined);
  if (!form) return textOf(bytes);
  const parts = [...form].map(async ([name, part]): Promise<[string, Json]> => {
    if (isString(part)) return [name, part];
    return [name, { filename: part.name, text: textOf(Buffer.from(await part.arrayBuffer())) }];
  });
  return fieldsOf(await Promise.all(parts));
}

async function parseBody(bytes: Buffer, type: string): Promise<Json> {
  if (/^multipart\/form-data/i.test(type)) return parseMultipart(bytes, type);
  const text = textOf(bytes);
  // curl and urllib call any body a form, and fetch calls it plain text, unless they are told that it is JSON.
  const json = /json/i.test(type) || looksLikeCollection(text) ? tryParseJson(text) : undefined;
  if (json !== undefined) return json;
  return /^application\/x-www-form-urlencoded/i.test(type) && isUtf8(bytes) ? parseForm(text) : text;
}

export const pathOf = (target: string): string => target.replace(/\?.*/s, '');

/** Throws when the body is too large or cannot be read. */
export async function readArrival(request: IncomingMessage, target: string): Promise<Arrival> {
  const headers = Object.fromEntries(
    Object.entries(request.headers).map(([name, value = '']) => [name, [value].flat().join(', ')]),
  );
  const bytes = await readBody(request, MAX_BODY_SIZE);
  checkBodySize(bytes.length);
  const path = pathOf(target);
  const body = await parseBody(bytes, headers['content-type'] ?? '');
  const query = parseForm(target.slice(path.length));
  // The address alone stands for `url` as it is written, and routes see it as "/".
  const seen = { method: request.method ?? 'GET', path: path || '/', query, headers, body };
  const fixed = withFixedBoundaries(bytes, headers['content-type'] ?? '');
  const steady = fixed ? { ...seen, body: await parseBody(fixed.bytes, fixed.type) } : seen;
  return { seen, steady, target, bytes };
}
