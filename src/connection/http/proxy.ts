// Which proxy a request goes through. Node.js 20 has no NODE_USE_ENV_PROXY, so the variables are read here.
import { BlockList, isIP } from 'node:net';
import { codeOf, messageOf } from '../../problem.js';
import { hostOf, isHttpUrl, isLoopback, portOf } from '../../text/http.js';

export interface HttpProxy {
  /** It has no credentials, and so may be shown. */
  url: URL;
  variable: string;
  headers: Record<string, string>;
}

/** The proxy is at fault, and not what is behind it. */
export class ProxyError extends Error {
  constructor(
    message: string,
    readonly advice: string,
  ) {
    super(message);
  }
}

export const CERTIFICATE_ADVICE = 'Name its certificate authority in NODE_EXTRA_CA_CERTS.';

/** When a host has several addresses and none answers, the error has a code but no message. */
export const reasonOf = (error: unknown): string => messageOf(error) || String(codeOf(error));

const ownPorts = new Set<number>();

/** For a server or an upstream that we start: a proxy on another machine could not reach it. */
export function reachDirectly(address: string): void {
  const url = new URL(address);
  if (isLoopback(url)) ownPorts.add(portOf(url));
}

/** What a program needs in its environment to reach our upstreams without the proxy that it would inherit. */
export function exemptingUpstreams(env: NodeJS.ProcessEnv): Record<string, string> {
  if (!Object.keys(env).some((name) => /^(https?|all)_proxy$/i.test(name) && env[name])) return {};
  const withUpstreams = (list?: string) => (list === '*' ? list : [list, '127.0.0.1'].filter(Boolean).join(','));
  return {
    NO_PROXY: withUpstreams(env.NO_PROXY || env.no_proxy),
    no_proxy: withUpstreams(env.no_proxy || env.NO_PROXY),
  };
}

const familyOf = (address: string) => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

/** `range` is written as 10.0.0.0/8 or as 10.0.0.1-10.0.0.9. */
function isInRange(address: string, range: string): boolean {
  const [first = '', end = first] = range.split(/[/-]/);
  const list = new BlockList();
  try {
    if (range.includes('/')) list.addSubnet(first, Number.parseInt(end, 10), familyOf(first));
    else list.addRange(first, end, familyOf(first));
  } catch {
    // Other tools read the list too, so an entry that is no range is not a mistake.
    return false;
  }
  return list.check(address, familyOf(address));
}

function isNamedBy(entry: string, url: URL): boolean {
  const [, name = entry, port] = /^\[(.+)\](?::(\d+))?$/.exec(entry) ?? /^([^:]+):(\d+)$/.exec(entry) ?? [];
  if (port && Number(port) !== portOf(url)) return false;
  if (name === '*') return true;
  const host = hostOf(url).replace(/\.$/, '');
  if (isIP(host)) return isInRange(host, name);
  const domain = name.replace(/^\*?\.|\.$/g, '');
  return host === domain || host.endsWith(`.${domain}`);
}

function isExempt(url: URL, env: NodeJS.ProcessEnv): boolean {
  if (isLoopback(url) && ownPorts.has(portOf(url))) return true;
  const entries = (env.no_proxy || env.NO_PROXY || '').toLowerCase().split(/[\s,]+/);
  return entries.some((entry) => entry !== '' && isNamedBy(entry, url));
}

function readProxy(variable: string, value: string): HttpProxy {
  const address = value.includes('://') ? value : `http://${value}`;
  // The value is not shown, because a password cannot be found in an address that cannot be read.
  if (!isHttpUrl(address))
    throw new ProxyError(
      `${variable} is not the address of an HTTP proxy`,
      'Write it as http://host:port or http://user:password@host:port, with percent-escapes in the password.',
    );
  const { origin, username, password } = new URL(address);
  // A URL holds only ASCII, so each escape gives one byte.
  const bytes = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  const headers: HttpProxy['headers'] = username || password ? { 'proxy-authorization': `Basic ${btoa(bytes)}` } : {};
  return { url: new URL(origin), variable, headers };
}

/** Throws a ProxyError if the variable for this URL cannot be used. */
export function proxyFor(url: URL, env = process.env): HttpProxy | undefined {
  if (env.NODE_USE_ENV_PROXY !== '1' || isExempt(url, env)) return undefined;
  const name = url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  const variable = env[name.toLowerCase()] ? name.toLowerCase() : name;
  const value = env[variable]?.trim();
  return value ? readProxy(variable, value) : undefined;
}

export const showProxy = ({ url, variable }: HttpProxy): string => `the proxy ${url.origin} (${variable})`;

export const proxyAdvice = ({ variable }: HttpProxy, target: URL): string =>
  `Check the proxy and ${variable}, or add ${hostOf(target)} to NO_PROXY.`;

export function proxyFailure(proxy: HttpProxy, target: URL, error: unknown): ProxyError {
  const reason = reasonOf(error);
  const advice = /certificate/i.test(reason) ? CERTIFICATE_ADVICE : proxyAdvice(proxy, target);
  return new ProxyError(`${showProxy(proxy)} gave no answer: ${reason}`, advice);
}

export function proxyRefusal(proxy: HttpProxy, target: URL, status?: number): ProxyError {
  const advice =
    status === 407
      ? `Give its user and password in ${proxy.variable}, as ${proxy.url.protocol}//user:password@${proxy.url.host}.`
      : proxyAdvice(proxy, target);
  return new ProxyError(`${showProxy(proxy)} answered HTTP ${status}`, advice);
}
