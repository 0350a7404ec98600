// Runs first in each Node.js program under interception, through NODE_OPTIONS. It covers what NODE_USE_ENV_PROXY does
// not: older versions of Node.js, and the agents and dispatchers that programs make for themselves. It must print nothing.
import { subscribe } from 'node:diagnostics_channel';
import http from 'node:http';
import https from 'node:https';
import Module from 'node:module';
import net, { type Socket } from 'node:net';
import tls from 'node:tls';
import type { Dispatcher } from 'undici';
import { undici } from '../../libraries.js';
import { NO_REPLY_HEADER } from './address.js';

/** The parts of an agent that Node.js's types leave out. */
interface Agent {
  options?: { proxyEnv?: unknown };
  createConnection(options: http.ClientRequestArgs & { socket?: Socket }, ...rest: unknown[]): Socket;
}

const directHosts = new Set(process.env.NO_PROXY?.split(','));

const isDirect = (host: string, port: unknown) => directHosts.has(host) || directHosts.has(`${host}:${port}`);

/** Some agents need their socket at once, so the proxy is asked to open the tunnel without a reply to wait for. */
function openTunnel(proxy: URL, host: string, port: unknown): Socket {
  const target = net.isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
  const request = `CONNECT ${target} HTTP/1.1\r\nHost: ${target}\r\n${NO_REPLY_HEADER}: 1\r\n\r\n`;
  const socket = net.createConnection(Number(proxy.port), proxy.hostname);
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

/**
 * Every copy of undici, the one behind `fetch` included, announces a connection just before it opens the socket. Only
 * that socket is turned into a tunnel. So a program keeps its own dispatchers, and its databases connect as usual.
 */
function proxyUndici(proxy: URL): void {
  let announced: string | undefined;
  subscribe('undici:client:beforeConnect', (message) => {
    announced = (message as { connectParams: { hostname: string } }).connectParams.hostname;
    queueMicrotask(() => {
      announced = undefined;
    });
  });
  for (const module of [net, tls] as { connect(options: tls.ConnectionOptions, ...rest: unknown[]): Socket }[]) {
    const original = module.connect;
    module.connect = (...args) => {
      const [options, ...rest] = args;
      const host = announced;
      if (!host || options?.host !== host) return original(...args);
      announced = undefined;
      if (options.socket || options.path || isDirect(host, options.port)) return original(...args);
      const socket = openTunnel(proxy, host, options.port);
      return module === net ? socket : original({ ...options, socket }, ...rest);
    };
  }
}

/** It is made on first use, because undici is slow to load. */
function lazyDispatcher(): object {
  let dispatcher: Dispatcher | undefined;
  const get = (_: object, key: string | symbol) => {
    dispatcher ??= new (undici().Agent)();
    const value = Reflect.get(dispatcher, key);
    return typeof value === 'function' ? value.bind(dispatcher) : value;
  };
  return new Proxy({}, { get });
}

/**
 * NODE_USE_ENV_PROXY makes Node.js install a global dispatcher, after this file and before the program. A newer undici
 * package would adopt it, and its interceptors fail on it. Ours understands the older interface and the newer.
 */
function replaceNodesDispatcher(): void {
  const { runMain } = Module;
  Module.runMain = (...args) => {
    for (const version of [1, 2]) {
      const key = Symbol.for(`undici.globalDispatcher.${version}`);
      if (Reflect.get(globalThis, key)?.constructor.name === 'EnvHttpProxyAgent')
        Reflect.set(globalThis, key, lazyDispatcher());
    }
    return runMain(...args);
  };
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
  proxyUndici(proxy);
  replaceNodesDispatcher();
  hideProxyWarning();
}
