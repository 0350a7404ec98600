// Gives each HTTP request to a handler in this process, in place of a socket.
import { type IncomingMessage, STATUS_CODES } from 'node:http';
import { Readable } from 'node:stream';
import type { Carrier, WireRequest } from '../../connection/http/wire.js';
import { ServerFailure } from '../../connection/model.js';
import { messageOf } from '../../problem.js';
import type { FetchServer } from '../server-config.js';

/** No instanceof: frameworks and test runners have Response classes of their own. */
const isResponse = (value: unknown): value is Response =>
  typeof (value as Response | undefined)?.status === 'number' &&
  typeof (value as Response).headers?.getSetCookie === 'function';

function bodyOf(response: Response): Readable {
  const reader = response.body?.getReader();
  return new Readable({
    async read() {
      try {
        let chunk = await reader?.read();
        while (chunk?.value?.length === 0) chunk = await reader?.read();
        this.push(chunk && !chunk.done ? Buffer.from(chunk.value) : null);
      } catch (error) {
        this.destroy(new ServerFailure({ message: `The body that "fetch" returned broke off: ${messageOf(error)}` }));
      }
    },
    destroy(error, done) {
      reader?.cancel().catch(() => {});
      done(error);
    },
  });
}

/** It has the parts of an IncomingMessage that the HTTP transport reads. */
function toIncoming(response: Response): IncomingMessage {
  const { status, statusText, headers } = response;
  return Object.assign(bodyOf(response), {
    statusCode: status,
    statusMessage: statusText || (STATUS_CODES[status] ?? ''),
    headers: { ...Object.fromEntries(headers), 'set-cookie': headers.getSetCookie() },
  }) as IncomingMessage;
}

async function ask(handler: FetchServer['fetch'], request: Request): Promise<IncomingMessage> {
  let response: unknown;
  try {
    response = await handler(request);
  } catch (error) {
    throw new ServerFailure({ message: `"fetch" threw: ${messageOf(error)}` });
  }
  if (isResponse(response)) return toIncoming(response);
  throw new ServerFailure({
    message: '"fetch" did not return a Response.',
    mend: 'It must take a Request and return a Response. Start a server that needs (req, res) on a port.',
  });
}

export function fetchCarrier(handler: FetchServer['fetch']): Carrier {
  const unfinished = new Set<AbortController>();

  function send(url: URL, { method, headers, body, signal, onWrite }: WireRequest): Promise<IncomingMessage> {
    signal.throwIfAborted();
    const stop = new AbortController();
    const hangUp = () => stop.abort();
    const finish = () => {
      unfinished.delete(stop);
      signal.removeEventListener('abort', hangUp);
    };
    // A socket would add these, and servers check them.
    const framing = { host: url.host, ...(body && { 'content-length': String(Buffer.byteLength(body)) }) };
    const request = new Request(url, { method, headers: { ...framing, ...headers }, body, signal: stop.signal });
    unfinished.add(stop);
    signal.addEventListener('abort', hangUp);
    onWrite?.();
    return new Promise((resolve, reject) => {
      let response: IncomingMessage | undefined;
      stop.signal.addEventListener('abort', () => {
        finish();
        // The request is used here to keep it alive, since its signal stops following ours once it is collected.
        reject(request.signal.reason);
        response?.destroy();
      });
      ask(handler, request).then(
        (incoming) => {
          response = incoming.on('close', finish);
          if (stop.signal.aborted) response.destroy();
          resolve(response);
        },
        (error) => {
          finish();
          reject(error);
        },
      );
    });
  }

  return {
    send,
    close() {
      for (const stop of unfinished) stop.abort();
    },
  };
}
