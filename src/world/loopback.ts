// The HTTP servers of the world: the upstreams and the proxy.
import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';

interface Listening {
  server: Server;
  /** With no slash at the end. */
  address: string;
  /** Ends every connection too. */
  close(): Promise<void>;
}

/** No other machine may reach it, since it gives out recorded answers and may pass requests on to a real service. */
export async function serveOnLoopback(onRequest: RequestListener): Promise<Listening> {
  // The tests have their own timeouts, and closing an idle connection could race with a client that reuses it.
  const server = createServer({ requestTimeout: 0, keepAliveTimeout: 0 }, onRequest);
  // `closeAllConnections` would miss the sockets that asked for a tunnel.
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    if (!sockets.has(socket)) socket.once('close', () => sockets.delete(socket));
    sockets.add(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () =>
    new Promise<void>((resolve) => {
      server.close(() => resolve());
      for (const socket of sockets) socket.destroy();
    });
  return { server, address: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close };
}
