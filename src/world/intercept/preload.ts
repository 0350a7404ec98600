// Runs first in each Node.js program under interception, through NODE_OPTIONS. It covers what NODE_USE_ENV_PROXY does
// not: older versions of Node.js, and the agents that programs make for themselves. It must print nothing.
import http from 'node:http';
import https from 'node:https';
import { connect, isIPv6, type Socket } from 'node:net';
import type { Dispatcher } from 'undici';
import { undici } from '../../libraries.js';
import { hostOf } from './address.js';

type OnSocket = (error: Error | null, socket?: Socket) => void;

/** The parts of an agent that Node.js's types leave out. */
interface Agent {
  options?: { proxyEnv?: unknown };
  createConnection(options: http.ClientRequestArgs & { socket?: Socket }, done?: OnSocket): Socket | undefined;
}

const directHosts = new Set(process.env.NO_PROXY?.split(','));

const isDirect = (host: string, port: unknown) => directHosts.has(host) || directHosts.has(`${host}:${port}`);

function openTunnel(proxy: URL, host: string, port: unknown, done: OnSocket): void {
  const path = isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
  const createConnection = () => connect(Number(proxy.port), proxy.hostname);
  http
    .request({ method: 'CONNECT', path, headers: { host: path }, createConnection })
    .once('error', done)
    .once('connect', (response, socket) => {
      if (response.statusCode === 200) return done(null, socket);
      socket.destroy();
      done(new Error(`The proxy refused a connection to ${path} with status ${response.statusCode}.`));
    })
    .end();
}

/** Changing the prototype reaches the global agent and every other one. Proxy agents have their own method. */
function proxyAgents(proxy: URL, module: typeof http | typeof https): void {
  const prototype = module.Agent.prototype as unknown as Agent;
  const original = prototype.createConnection;
  prototype.createConnection = function (this: Agent, ...args) {
    const [options, done] = args;
    const host = options.host?.toLowerCase() ?? 'localhost';
    const isProxiedByNode = this.options?.proxyEnv !== undefined;
    if (typeof done !== 'function' || isProxiedByNode || options.socketPath || isDirect(host, options.port)) {
      return original.apply(this, args);
    }
    openTunnel(proxy, host, options.port, (error, socket) => {
      if (error || module === http) return done(error, socket);
      try {
        done(null, original.call(this, { ...options, socket }));
      } catch (badOptions) {
        socket?.destroy();
        done(badOptions as Error);
      }
    });
    return undefined;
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
  Object.defineProperty(globalThis, Symbol.for('undici.globalDispatcher.1'), { value, writable: true });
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
  if (process.allowedNodeEnvironmentFlags.has('--use-env-proxy')) hideProxyWarning();
  else proxyFetch(proxy);
}
