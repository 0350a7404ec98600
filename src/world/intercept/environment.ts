// The variables that make a program use the proxy and trust its authority.
import { preloadPath } from '../../libraries.js';
import { hostOf } from '../../text/http.js';

const PROXY_VARIABLES = ['HTTP_PROXY', 'HTTPS_PROXY', 'ALL_PROXY'];

const CERTIFICATE_VARIABLES = [
  'SSL_CERT_FILE', // OpenSSL, Go, Ruby, and Python's urllib and httpx
  'NIX_SSL_CERT_FILE', // Programs from Nix read it before SSL_CERT_FILE.
  'CURL_CA_BUNDLE',
  'REQUESTS_CA_BUNDLE',
  'HTTPLIB2_CA_CERTS',
  'AWS_CA_BUNDLE',
  'NODE_EXTRA_CA_CERTS', // Node.js and Bun
  'DENO_CERT',
  'GIT_SSL_CAINFO',
];

// httpx fails to start when an IPv6 address here has brackets.
const LOOPBACK_HOSTS = ['localhost', '127.0.0.1', '::1', '0.0.0.0'];

/**
 * Loopback is reached directly, except under a name that a target has: NO_PROXY cannot say "every port but this one".
 * The proxy's own address is always direct, so that a library's request to it is not proxied a second time.
 */
function directHosts(proxy: URL, targets: URL[]): string[] {
  const intercepted = new Set(targets.map(hostOf));
  const hosts = LOOPBACK_HOSTS.filter((host) => !intercepted.has(host));
  return intercepted.has(proxy.hostname) ? [...hosts, proxy.host] : hosts;
}

/** Inside the quotes of NODE_OPTIONS, a backslash escapes the next character. */
export const requireOption = (path: string): string => `--require "${path.replace(/["\\]/g, '\\$&')}"`;

export function proxyEnvironment(proxy: URL, targets: URL[], certificateFile: string): Record<string, string> {
  const env: Record<string, string> = {
    NODE_USE_ENV_PROXY: '1',
    NODE_OPTIONS: requireOption(preloadPath()),
  };
  const setInBothCases = (name: string, value: string) => {
    env[name] = value;
    env[name.toLowerCase()] = value;
  };
  for (const name of PROXY_VARIABLES) setInBothCases(name, proxy.origin);
  setInBothCases('NO_PROXY', directHosts(proxy, targets).join(','));
  for (const name of CERTIFICATE_VARIABLES) env[name] = certificateFile;
  return env;
}
