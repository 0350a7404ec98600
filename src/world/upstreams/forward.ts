// Passes a request on to the real service. Only --record-upstreams loads this file.
import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { decompressed } from '../../connection/http/compression.js';
import { sendAlone } from '../../connection/http/sockets.js';
import { parseWithoutLoss } from '../../json/parse.js';
import { type Answer, FRAMING_HEADERS } from './answer.js';
import { realTarget, withWholeLinks } from './links.js';
import type { Relay } from './relay.js';
import { type Arrival, checkBodySize } from './request.js';

/** They belong to one connection, or to a compression that has been undone. */
const NOT_PASSED_ON = new Set([
  ...FRAMING_HEADERS,
  ...['host', 'connection', 'keep-alive', 'upgrade', 'te', 'trailer', 'expect', 'accept-encoding', 'content-encoding'],
  ...['proxy-authorization', 'proxy-connection'],
]);

/** JSON would write 1.0 as 1, which a typed client reads as another kind of number. */
const WHOLE_FRACTION = /[:,[]\s*-?\d+\.0+\s*[,\]}]/;

const passedOn = (headers: Record<string, string | string[] | undefined>): Answer['headers'] =>
  Object.fromEntries(
    Object.entries(headers).flatMap(([name, value = '']) => (NOT_PASSED_ON.has(name) ? [] : [[name, value]])),
  );

function readableBody(bytes: Buffer, type = ''): Pick<Answer, 'json' | 'text' | 'base64'> {
  if (bytes.length === 0) return {};
  if (!isUtf8(bytes) || bytes.includes(0)) return { base64: bytes.toString('base64') };
  const text = bytes.toString();
  const isJson = /[/+]json\s*(;|$)/i.test(type) && !WHOLE_FRACTION.test(text);
  const json = isJson ? parseWithoutLoss(text) : undefined;
  return json === undefined ? { text } : { json };
}

/** What has come when the body ends, or when the server stops reading a stream. */
async function readAnswerBody(response: IncomingMessage, relay: Relay): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of decompressed(response)) {
      size += chunk.length;
      checkBodySize(size);
      chunks.push(chunk);
      relay.write(chunk);
    }
  } catch (error) {
    if (!relay.signal.aborted || !relay.hasBegun) throw error;
  }
  return Buffer.concat(chunks);
}

/** A redirect is an answer like any other, and is not followed. */
export async function forward({ seen, target, bytes }: Arrival, url: string, relay: Relay): Promise<Answer> {
  const { origin } = new URL(url);
  const options = {
    method: seen.method,
    // The path is kept apart from the origin, so that nothing in it can name another host.
    path: realTarget(target, url),
    headers: { ...passedOn(seen.headers), ...(bytes.length > 0 && { 'content-length': bytes.length }) },
    body: bytes,
    signal: relay.signal,
  };
  const response = await sendAlone(new URL(origin), options);
  const { 'content-length': length, 'content-type': type } = response.headers;
  const status = response.statusCode ?? 200;
  const headers = withWholeLinks(passedOn(response.headers), origin + options.path, url);
  if (seen.method === 'HEAD' && length) headers['content-length'] = length;
  if (length === undefined && seen.method !== 'HEAD') relay.offer({ status, headers });
  return { status, headers, ...readableBody(await readAnswerBody(response, relay), type) };
}
