// The loopback address to which the authorization server sends the browser back.
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { InputError, messageOf } from '../../problem.js';

const HOST = '127.0.0.1';
const PATH = '/callback';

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

/** Port 0 is any free one. Throws an InputError. */
export async function listenForRedirect(port: number, state: string, onWrongState: () => void): Promise<Redirect> {
  const server = createServer();
  let waiting: { response: ServerResponse; closed: Promise<unknown> } | undefined;
  const answer = new Promise<URLSearchParams>((resolve) => {
    server.on('request', ({ url = '' }, response) => {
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
      resolve(query);
    });
  });
  await once(server.listen(port, HOST), 'listening').catch((error) => {
    const message = `The redirect cannot be awaited on port ${port} (${messageOf(error)}).`;
    throw new InputError({ message, mend: 'Stop what uses the port, or give another with --port.' });
  });
  return {
    url: `http://${HOST}:${(server.address() as AddressInfo).port}${PATH}`,
    answer,
    async close(status, text) {
      if (waiting) show(waiting.response, status, text);
      await waiting?.closed;
      server.close().closeAllConnections();
    },
  };
}
