// The loopback address to which the authorization server sends the browser back.
import { once } from 'node:events';
import { createServer, type RequestListener, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { codeOf, InputError, messageOf } from '../../problem.js';

const IPV4 = '127.0.0.1';
const IPV6 = '::1';
const PATH = '/callback';

export interface RedirectAddress {
  /** 127.0.0.1 by default, as RFC 8252 advises. Some providers register only `localhost`. */
  host?: string;
  /** Any free one by default. */
  port?: number;
}

export interface Redirect {
  url: string;
  /** The query of the first request that has the right `state`. */
  answer: Promise<URLSearchParams>;
  /** Shows the text in the browser that brought the answer, and stops listening. */
  close(status: number, text: string): Promise<void>;
}

/** The page is plain text, so nothing that a server says can become markup. */
function show(response: ServerResponse, status: number, text: string): void {
  response.writeHead(status, {
    'content-type': 'text/plain; charset=utf-8',
    'x-content-type-options': 'nosniff',
    'cache-control': 'no-store',
    connection: 'close',
  });
  response.end(`${text}\n`);
}

const portOf = (server: Server): number => (server.address() as AddressInfo).port;

async function listenAt(address: string, port: number, onRequest: RequestListener): Promise<Server> {
  const server = createServer(onRequest);
  await once(server.listen(port, address), 'listening');
  return server;
}

/** A browser may take `localhost` for either loopback address, so no other program may have the port on one of them. */
async function listenOnLoopback(
  host: string,
  port: number,
  onRequest: RequestListener,
): Promise<[Server, ...Server[]]> {
  const first = await listenAt(IPV4, port, onRequest);
  if (host === IPV4) return [first];
  try {
    return [first, await listenAt(IPV6, portOf(first), onRequest)];
  } catch (error) {
    // Any other error means that this machine has no IPv6.
    if (codeOf(error) !== 'EADDRINUSE') return [first];
    first.close();
    throw error;
  }
}

/** Throws an InputError. */
export async function listenForRedirect(
  { host = IPV4, port = 0 }: RedirectAddress,
  state: string,
  onWrongState: () => void,
): Promise<Redirect> {
  let waiting: { response: ServerResponse; closed: Promise<unknown> } | undefined;
  let onAnswer: (query: URLSearchParams) => void;
  const answer = new Promise<URLSearchParams>((resolve) => {
    onAnswer = resolve;
  });
  const onRequest: RequestListener = ({ url = '' }, response) => {
    const [path] = url.split('?');
    if (path !== PATH) return show(response, 404, 'Not found.');
    const query = new URLSearchParams(url.slice(PATH.length));
    // Any web page can send a request here, so a wrong one must not end the login.
    if (query.get('state') !== state) {
      onWrongState();
      return show(response, 400, 'This answer has the wrong "state", so it is not for the login that is waiting.');
    }
    if (waiting) return show(response, 400, 'This login has been answered already.');
    waiting = { response, closed: new Promise((closed) => response.on('close', closed)) };
    onAnswer(query);
  };
  const servers = await listenOnLoopback(host, port, onRequest).catch((error) => {
    const message = `The redirect cannot be awaited on port ${port} (${messageOf(error)}).`;
    throw new InputError({ message, mend: 'Stop what uses the port, or give another with --port.' });
  });
  return {
    url: `http://${host}:${portOf(servers[0])}${PATH}`,
    answer,
    async close(status, text) {
      if (waiting) show(waiting.response, status, text);
      await waiting?.closed;
      for (const server of servers) server.close().closeAllConnections();
    },
  };
}
