// Plain HTTP, under every request that mcp-jest makes. Node's `fetch` would do, but it gives up on a reply after five
// minutes, refuses some ports, and reuses sockets that the server may have closed.
import http, { type ClientRequest, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import https from 'node:https';
import { isIP, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { connect as connectTls, TLSSocket } from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import { hostAndPortOf, hostOf, isLoopback } from '../../text/http.js';
import { type HttpProxy, ProxyError, proxyFailure, proxyFor, proxyRefusal } from './proxy.js';

/**
 * A server may close an idle socket just as a request arrives, and nobody can tell then whether it was acted on. So a
 * socket is reused only this soon after its last request was sent. On loopback a new one costs next to nothing.
 */
const REUSE_WITHIN_MS = { loopback: 50, remote: 1000 };
const MOST_NEW_SOCKETS = 2;

export interface Outgoing {
  method: string;
  headers: OutgoingHttpHeaders;
  body?: string | Buffer;
  /** Sent as it is written, in place of the URL's path and query. */
  path?: string;
  signal?: AbortSignal;
  /** Called when the connection is set up, just before the request is written. */
  onWrite?(): void;
}

const moduleFor = (url: URL) => (url.protocol === 'https:' ? https : http);

/** Node.js would check the proxy's certificate against the Host header, which names the target. */
const tlsNameOf = (url: URL) => ({ servername: isIP(hostOf(url)) ? '' : hostOf(url) });

/** Reaches one https origin through a proxy's CONNECT. */
class TunnelAgent extends https.Agent {
  readonly #opening = new Set<ClientRequest>();

  constructor(
    private readonly proxy: HttpProxy,
    private readonly target: URL,
    keepAlive: boolean,
  ) {
    super({ keepAlive });
  }

  override createConnection(options: https.RequestOptions, done?: (error: Error | null, socket: Duplex) => void) {
    const { proxy, target } = this;
    const path = hostAndPortOf(target);
    const headers = { host: path, ...proxy.headers };
    const settings = { method: 'CONNECT', path, headers, agent: new (moduleFor(proxy.url).Agent)() };
    const request = moduleFor(proxy.url).request(proxy.url, { ...settings, ...tlsNameOf(proxy.url) });
    const fail = done as (error: Error) => void;
    this.#opening.add(request);
    request.on('close', () => this.#opening.delete(request));
    request.on('error', (error) => fail(proxyFailure(proxy, target, error)));
    request.on('connect', ({ statusCode = 0 }, socket) => {
      if (statusCode < 300)
        return done?.(null, connectTls({ socket, host: hostOf(target), servername: options.servername }));
      socket.destroy();
      fail(proxyRefusal(proxy, target, statusCode));
    });
    request.end();
    return undefined;
  }

  override destroy(): void {
    for (const request of this.#opening) request.destroy();
    super.destroy();
  }
}

function whenConnected(request: ClientRequest, then: (socket: Socket) => void): void {
  request.once('socket', (socket) => {
    if (request.reusedSocket) then(socket);
    else socket.once(socket instanceof TLSSocket ? 'secureConnect' : 'connect', () => then(socket));
  });
}

/** The first turn may end before Node.js looks at its sockets. After the second, it has seen which were closed. */
async function noticeClosedSockets(): Promise<void> {
  await nextTurn();
  await nextTurn();
}

/** Sends requests, through a proxy if one is set. No request is ever written twice. */
export class Sockets {
  readonly #agents = new Map<string, http.Agent>();
  readonly #lastWrites = new WeakMap<Socket, number>();

  constructor(private readonly keepAlive = true) {}

  async send(url: URL, outgoing: Outgoing): Promise<IncomingMessage> {
    const proxy = proxyFor(url);
    for (let newSockets = 0; ; ) {
      outgoing.signal?.throwIfAborted();
      const request = this.#prepare(url, outgoing, proxy);
      const response = await this.#write(request, url, outgoing, newSockets + 1 >= MOST_NEW_SOCKETS).catch((error) => {
        const isProxys = proxy && url.protocol === 'http:' && !outgoing.signal?.aborted;
        throw isProxys && !(error instanceof ProxyError) ? proxyFailure(proxy, url, error) : error;
      });
      if (proxy && response?.statusCode === 407) {
        response.destroy();
        throw proxyRefusal(proxy, url, 407);
      }
      if (response) return response;
      if (!request.reusedSocket) newSockets++;
    }
  }

  close(): void {
    for (const agent of this.#agents.values()) agent.destroy();
  }

  #agentFor(url: URL, proxy?: HttpProxy): http.Agent {
    const { keepAlive } = this;
    const agent =
      this.#agents.get(url.origin) ??
      (proxy && url.protocol === 'https:'
        ? new TunnelAgent(proxy, url, keepAlive)
        : new (moduleFor(proxy?.url ?? url).Agent)({ keepAlive }));
    this.#agents.set(url.origin, agent);
    return agent;
  }

  /** The request asks for a socket, but writes nothing until it is ended. */
  #prepare(url: URL, { method, headers, path = url.pathname + url.search }: Outgoing, proxy?: HttpProxy) {
    const agent = this.#agentFor(url, proxy);
    if (!proxy || url.protocol === 'https:') return moduleFor(url).request(url, { method, headers, path, agent });
    return moduleFor(proxy.url).request(proxy.url, {
      method,
      headers: { host: url.host, ...headers, ...proxy.headers },
      path: url.origin + path,
      auth: urlToHttpOptions(url).auth,
      agent,
      ...tlsNameOf(proxy.url),
    });
  }

  /** Gives nothing if the socket turned out to be closed or too old while the request was still unwritten. */
  #write(request: ClientRequest, url: URL, { body, signal, onWrite }: Outgoing, isLastTry: boolean) {
    const reuseWithin = REUSE_WITHIN_MS[isLoopback(url) ? 'loopback' : 'remote'];
    return new Promise<IncomingMessage | undefined>((resolve, reject) => {
      let mayTryAgain = false;
      // Node's own `signal` option raises an uncaught error on the socket if the response has only just ended.
      const hangUp = () => {
        reject(signal?.reason);
        request.destroy();
      };
      signal?.addEventListener('abort', hangUp);
      request.on('close', () => signal?.removeEventListener('abort', hangUp));
      request.on('error', (error) => (mayTryAgain ? resolve(undefined) : reject(error)));
      request.on('response', (response) => {
        // A server may answer 408 as it closes a socket that it has heard nothing on.
        if (mayTryAgain) request.destroy();
        resolve(mayTryAgain ? undefined : response);
      });
      whenConnected(request, async (socket) => {
        mayTryAgain = request.reusedSocket || !isLastTry;
        await noticeClosedSockets();
        const now = performance.now();
        const isStale = now - (this.#lastWrites.get(socket) ?? now) > reuseWithin;
        if (isStale || request.destroyed || socket.destroyed) return void request.destroy();
        mayTryAgain = false;
        this.#lastWrites.set(socket, now);
        onWrite?.();
        request.end(body);
      });
    });
  }
}

/** Sends one request on a socket of its own, which closes with the response. */
export async function sendAlone(url: URL, outgoing: Outgoing): Promise<IncomingMessage> {
  const sockets = new Sockets(false);
  try {
    return await sockets.send(url, outgoing);
  } catch (error) {
    sockets.close();
    throw error;
  }
}
