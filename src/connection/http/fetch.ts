import type { IncomingMessage } from 'node:http';
import { ServerFailure } from '../model.js';
import { decompressed } from './compression.js';
import { transferFault } from './faults.js';
import { ProxyError } from './proxy.js';
import { type Outgoing, sendAlone } from './sockets.js';

// These are the limits of Node's own `fetch`.
const MOST_REDIRECTS = 20;
const LONGEST_SILENCE_MS = 300_000;

const REDIRECTS = [301, 302, 303, 307, 308];
const WITHOUT_BODY = [204, 205, 304];

function bodyOf(response: IncomingMessage): ReadableStream {
  const chunks = decompressed(response);
  return new ReadableStream({
    async pull(stream) {
      const { done, value } = await chunks.next();
      if (done) stream.close();
      else stream.enqueue(value);
    },
    cancel: () => void response.destroy(),
  });
}

function toResponse(incoming: IncomingMessage, url: URL): Response {
  const { statusCode: status = 0, statusMessage: statusText } = incoming;
  const headers = Object.entries(incoming.headersDistinct).flatMap(([name, values = []]) =>
    values.map((value): [string, string] => [name, value]),
  );
  const hasBody = !WITHOUT_BODY.includes(status);
  if (!hasBody) incoming.destroy();
  const response = new Response(hasBody ? bodyOf(incoming) : null, { status, statusText, headers });
  return Object.defineProperty(response, 'url', { value: url.href });
}

function redirected(outgoing: Outgoing, status: number, isSameOrigin: boolean): Outgoing {
  const headers = { ...outgoing.headers };
  if (!isSameOrigin) for (const name of ['authorization', 'cookie', 'host']) delete headers[name];
  if (status >= 307) return { ...outgoing, headers };
  delete headers['content-type'];
  return { method: 'GET', headers, signal: outgoing.signal };
}

async function send(url: URL, outgoing: Outgoing): Promise<IncomingMessage> {
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(new Error('no answer came in five minutes')), LONGEST_SILENCE_MS).unref();
  const { signal } = outgoing;
  signal?.throwIfAborted();
  const passOn = () => stop.abort(signal?.reason);
  const finish = () => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', passOn);
  };
  signal?.addEventListener('abort', passOn);
  try {
    return (await sendAlone(url, { ...outgoing, signal: stop.signal })).on('close', finish);
  } catch (error) {
    finish();
    signal?.throwIfAborted();
    // The SDK takes a TypeError to mean that nothing is at the address, which would hide a proxy's failure.
    if (error instanceof ProxyError) throw new ServerFailure(transferFault(error, url));
    throw new TypeError('fetch failed', { cause: error });
  }
}

/** Use it in place of the global `fetch`: it knows the proxy variables on every Node.js, and reuses no socket. */
export async function fetchAlone(target: string | URL, init: RequestInit = {}): Promise<Response> {
  const request = new Request(target, { ...init, signal: null });
  let url = new URL(request.url);
  let outgoing: Outgoing = {
    method: request.method,
    headers: { accept: '*/*', 'user-agent': 'mcp-jest', ...Object.fromEntries(request.headers) },
    body: request.body ? Buffer.from(await request.arrayBuffer()) : undefined,
    signal: init.signal ?? undefined,
  };
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const response = await send(url, outgoing);
    const { statusCode: status = 0, headers } = response;
    if (request.redirect === 'manual' || !REDIRECTS.includes(status) || !headers.location)
      return toResponse(response, url);
    response.destroy();
    if (request.redirect === 'error') break;
    const next = new URL(headers.location, url);
    outgoing = redirected(outgoing, status, next.origin === url.origin);
    url = next;
  }
  throw new TypeError('fetch failed', { cause: new Error('too many redirects') });
}
