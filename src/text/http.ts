// What HTTP allows in an address and in a header.
export const isHttpUrl = (text: string): boolean => /^https?:\/\//i.test(text) && URL.canParse(text);

export const isHeaderName = (name: string): boolean => /^[\w!#$%&'*+.^`|~-]+$/.test(name);

export const isHeaderValue = (value: string): boolean => !/[^\t -~\x80-\xff]/.test(value);

export const isValidHeader = (name: string, value: string): boolean => isHeaderName(name) && isHeaderValue(value);

/** The URL's host name or IP address. An IPv6 address has no brackets. */
export const hostOf = (url: URL): string => url.hostname.replace(/^\[|\]$/g, '');

export const portOf = (url: URL): number => Number(url.port || (url.protocol === 'https:' ? 443 : 80));

/** The URL's host and port as a CONNECT request names them, such as `api.example.com:443`. */
export const hostAndPortOf = (url: URL): string => `${url.hostname}:${portOf(url)}`;

export const isLoopback = (url: URL): boolean =>
  /^((.+\.)?localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])$/.test(url.hostname);
