/** On a CONNECT request from the preload, it says that the tunnel is to open without the usual reply. */
export const NO_REPLY_HEADER = 'mcp-jest-no-reply';

/** The URL's host name or IP address. An IPv6 address has no brackets. */
export const hostOf = (url: URL): string => url.hostname.replace(/^\[|\]$/g, '');

/** The URL's host and port as a CONNECT request names them, such as `api.example.com:443`. */
export function hostAndPortOf(url: URL): string {
  const defaultPort = url.protocol === 'https:' ? 443 : 80;
  return `${url.hostname}:${url.port || defaultPort}`;
}
