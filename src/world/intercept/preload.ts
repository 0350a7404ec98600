// Runs first in each Node.js program under interception, through NODE_OPTIONS. It covers what NODE_USE_ENV_PROXY does
// not: older versions of Node.js, the agents that programs make for themselves, and newer undici packages than Node.js's
// own. It must print nothing.
import http from 'node:http';
import https from 'node:https';
import { connect, isIPv6, type Socket } from 'node:net';
import type { Dispatcher } from 'undici';
import { undici } from '../../libraries.js';
import { hostOf, NO_REPLY_HEADER } from './address.js';

/** The parts of an agent that Node.js's types leave out. */
interface Agent {
  options?: { proxyEnv?: unknown };
  createConnection(options: http.ClientRequestArgs & { socket?: Socket }, ...rest: unknown[]): Socket;
}

const directHosts = new Set(process.env.NO_PROXY?.split(','));

const isDirect = (host: string, port: unknown) => directHosts.has(host) || directHosts.has(`${host}:${port}`);

/** Some agents need their socket at once, so the proxy is asked to open the tunnel without a reply to wait for. */
function openTunnel(proxy: URL, host: string, port: unknown): Socket {
  const target = isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
  const request = `CONNECT ${target} HTTP/1.1\r\nHost: ${target}\r\n${NO_REPLY_HEADER}: 1\r\n\r\n`;
  const socket = connect(Number(proxy.port), proxy.hostname);
  socket.write(request);
  return socket;
}

/** Changing the prototype reaches the global agent and every other one. Proxy agents have their own method. */
function proxyAgents(proxy: URL, module: typeof http | typeof https): void {
  const prototype = module.Agent.prototype as unknown as Agent;
  const original = prototype.createConnection;
  prototype.createConnection = function (this: Agent, options, ...rest) {
    const host = options.host?.toLowerCase() ?? 'localhost';
    const isProxiedByNode = this.options?.proxyEnv !== undefined;
    if (isProxiedByNode || options.socket || options.socketPath || isDirect(host, options.port)) {
      return original.call(this, options, ...rest);
    }
    const socket = openTunnel(proxy, host, options.port);
    return module === http ? socket : original.call(this, { ...options, socket }, ...rest);
  };
}

function createDispatcher(proxy: URL): Dispatcher {
  const { Agent, Pool, ProxyAgent } = undici();
  return new Agent({
    factory(origin, options) {
      const url = new URL(origin);
      return isDirect(hostOf(url), url.port) ? new Pool(origin, options) : new ProxyAgent(proxy.origin);
    },
  });
}

/** `fetch` and the undici package share one dispatcher. Ours is made on first use, because undici is slow to load. */
function proxyFetch(proxy: URL): void {
  let dispatcher: Dispatcher | undefined;
  const get = (_: object, key: string | symbol) => {
    dispatcher ??= createDispatcher(proxy);
    const value = Reflect.get(dispatcher, key);
    return typeof value === 'function' ? value.bind(dispatcher) : value;
  };
  const value = new Proxy({}, { get });
  for (const version of [1, 2]) {
    Object.defineProperty(globalThis, Symbol.for(`undici.globalDispatcher.${version}`), { value, writable: true });
  }
}

/** Node.js 22 warns that its own proxy support is experimental, which would change the stderr that tests check. */
function hideProxyWarning(): void {
  const listeners = process.listeners('warning');
  process.removeAllListeners('warning').on('warning', (warning: NodeJS.ErrnoException) => {
    if (warning.code === 'UNDICI-EHPA') return;
    for (const listener of listeners) listener.call(process, warning);
  });
}

const address = process.env.HTTPS_PROXY ?? '';
if (address.startsWith('http://127.0.0.1:')) {
  const proxy = new URL(address);
  proxyAgents(proxy, http);
  proxyAgents(proxy, https);
  proxyFetch(proxy);
  hideProxyWarning();
}
