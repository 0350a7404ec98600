// Passes a request on to the real service. Only --record-upstreams loads this file.
import { isUtf8 } from 'node:buffer';
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { parseWithoutLoss } from '../../json/parse.js';
import { type Answer, FRAMING_HEADERS } from './answer.js';
import { type Arrival, readBody } from './request.js';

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

/** A redirect is an answer like any other, and is not followed. */
export async function forward({ seen, target, bytes }: Arrival, url: string, signal: AbortSignal): Promise<Answer> {
  const { origin, protocol, pathname } = new URL(url);
  const request = protocol === 'https:' ? httpsRequest : httpRequest;
  const options = {
    method: seen.method,
    // The path is kept apart from the origin, so that nothing in it can name another host.
    path: pathname.replace(/\/$/, '') + target,
    headers: { ...passedOn(seen.headers), ...(bytes.length > 0 && { 'content-length': bytes.length }) },
    agent: false,
    signal,
  };
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request(origin, options, resolve).on('error', reject).end(bytes);
  });
  return {
    status: response.statusCode ?? 200,
    headers: passedOn(response.headers),
    ...readableBody(await readBody(response), response.headers['content-type']),
  };
}
