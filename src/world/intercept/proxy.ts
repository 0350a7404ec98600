// An HTTP proxy that never connects anywhere: it hands a request to the target with its origin, or refuses it.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { type SecureContext, TLSSocket } from 'node:tls';
import { temporaryFolder } from '../../files/temporary.js';
import { hostAndPortOf, hostOf, isHttpUrl } from '../../text/http.js';
import { serveOnLoopback } from '../loopback.js';
import { NO_REPLY_HEADER } from './address.js';
import { type Authority, sharedAuthority } from './authority.js';
import { proxyEnvironment } from './environment.js';

interface Target {
  origin: string;
  handle(request: IncomingMessage, response: ServerResponse): void;
}

/** Gives a target for an origin that has none. */
type Adopt = (origin: string) => Target;

interface Destination {
  url: URL;
  target: Target;
  /** Only an https origin has one. */
  secureContext?: SecureContext;
}

const TLS_HANDSHAKE = 0x16;
const REFUSAL = 'mcp-jest refused this request, because no upstream intercepts its host.\n';
const ABSOLUTE_URL = /^([a-z][a-z\d+.-]*:\/\/[^/?#]*)\/?(.*)$/i;

async function destinationOf(target: Target, authority: Authority): Promise<Destination> {
  const url = new URL(target.origin);
  if (url.protocol !== 'https:') return { url, target };
  return { url, target, secureContext: await authority.contextFor(hostOf(url)) };
}

/** The path is cut from the text, because parsing it as a URL would change what the client sent. */
function splitUrl(text: string): { origin: string; path: string } | undefined {
  const [, start = '', rest] = ABSOLUTE_URL.exec(text) ?? [];
  if (!URL.canParse(start)) return undefined;
  const { protocol, host } = new URL(start);
  return { origin: `${protocol}//${host}`, path: `/${rest}` };
}

/** A tunnel does not name its scheme, but the usual ports tell it. */
function describeTunnel(hostAndPort: string): string {
  if (hostAndPort.endsWith(':443')) return `https://${hostAndPort.slice(0, -':443'.length)}`;
  if (hostAndPort.endsWith(':80')) return `http://${hostAndPort.slice(0, -':80'.length)}`;
  return hostAndPort;
}

function secured(socket: Socket, secureContext: SecureContext): Socket {
  const tlsSocket = new TLSSocket(socket, { isServer: true, secureContext, ALPNProtocols: ['http/1.1'] });
  // Only a TCP socket can send a reset, and a target should not have to know which kind it has.
  tlsSocket.resetAndDestroy = () => {
    socket.resetAndDestroy();
    return tlsSocket;
  };
  return tlsSocket;
}

/** On an unusual port, only the client's first byte tells whether it speaks TLS. */
async function schemeOf(socket: Socket): Promise<string> {
  if (socket.readableLength === 0) await once(socket, 'readable');
  const start: Buffer | null = socket.read();
  if (start) socket.unshift(start);
  return start?.[0] === TLS_HANDSHAKE ? 'https' : 'http';
}

async function serveProxy(
  destinations: Destination[],
  onRefused: (target: string) => void,
  { adopt, authority }: { adopt?: Adopt; authority: Authority },
) {
  const tunnels = new WeakMap<Socket, Target>();
  const { server, address, close } = await serveOnLoopback((request, response) => {
    const absolute = splitUrl(request.url ?? '');
    const target =
      tunnels.get(request.socket) ??
      destinations.find(({ url }) => url.origin === absolute?.origin)?.target ??
      (absolute && isHttpUrl(absolute.origin) ? adopt?.(absolute.origin) : undefined);
    if (!target) {
      onRefused(absolute?.origin ?? `http://${request.headers.host ?? ''}`);
      response.writeHead(403, { 'content-type': 'text/plain', connection: 'close' }).end(REFUSAL);
      return;
    }
    if (absolute) request.url = absolute.path;
    delete request.headers['proxy-connection'];
    delete request.headers['proxy-authorization'];
    target.handle(request, response);
  });

  server.on('connect', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    // The HTTP server has stopped listening to this socket, and a client that goes away is not an error of ours.
    socket.on('error', () => socket.destroy());
    const hostAndPort = (request.url ?? '').toLowerCase();
    const destination = destinations.find(({ url }) => hostAndPortOf(url) === hostAndPort);
    const adopter = URL.canParse(`http://${hostAndPort}`) ? adopt : undefined;
    if (!destination && !adopter) {
      onRefused(describeTunnel(hostAndPort));
      socket.resume().end(`HTTP/1.1 403 Forbidden\r\nContent-Length: ${REFUSAL.length}\r\n\r\n${REFUSAL}`);
      return;
    }
    if (!request.headers[NO_REPLY_HEADER]) socket.write('HTTP/1.1 200 Connection Established\r\n\r\n');
    socket.unshift(head);
    if (destination) openTunnel(socket, destination);
    else if (adopter) openNewTunnel(socket, hostAndPort, adopter).catch(() => socket.destroy());
  });

  function openTunnel(socket: Socket, { secureContext, target }: Destination): void {
    const tunnel = secureContext ? secured(socket, secureContext) : socket;
    tunnels.set(tunnel, target);
    server.emit('connection', tunnel);
  }

  async function openNewTunnel(socket: Socket, hostAndPort: string, adopter: Adopt): Promise<void> {
    const { origin } = new URL(`${await schemeOf(socket)}://${hostAndPort}`);
    openTunnel(socket, await destinationOf(adopter(origin), authority));
  }
  return { address: new URL(address), close };
}

/** `onRefused` is told the origin that was asked for, and never a path or a query, which may hold a secret. */
export async function startProxy(
  targets: Target[],
  onRefused: (target: string) => void,
  adopt?: Adopt,
): Promise<{ env: Record<string, string>; close(): Promise<void> }> {
  const authority = await sharedAuthority();
  const destinations = await Promise.all(targets.map((target) => destinationOf(target, authority)));
  const { folder, remove } = temporaryFolder('mcp-jest-authority-');
  const certificateFile = join(folder, 'authority.pem');
  writeFileSync(certificateFile, authority.certificate);
  const { address, close } = await serveProxy(destinations, onRefused, { adopt, authority }).catch((error) => {
    remove();
    throw error;
  });
  const urls = destinations.map(({ url }) => url);
  return { env: proxyEnvironment(address, urls, certificateFile), close: () => close().then(remove) };
}
