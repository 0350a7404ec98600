// The part of RFC 6265 that a client of one origin needs. Load balancers use cookies to keep a session on one instance.

const MOST_COOKIES = 50;
const LONGEST_COOKIE = 4096;
export const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

interface Cookie {
  origin: string;
  name: string;
  value: string;
  path: string;
  isSecure: boolean;
  expiresAt: number;
}

function splitPair(text: string): [name: string, value: string] {
  const [name = '', ...rest] = text.split('=');
  return [name.trim(), rest.join('=').trim()];
}

function expiryOf(attributes: Map<string, string>): number {
  const maxAge = attributes.get('max-age') ?? '';
  if (/^-?\d+$/.test(maxAge)) return Date.now() + Number(maxAge) * 1000;
  const expires = Date.parse(attributes.get('expires') ?? '');
  return Number.isNaN(expires) ? Infinity : expires;
}

/** "Domain" is not read: a cookie goes back only to the origin that set it. */
function parseCookie(line: string, { origin, pathname }: URL): Cookie | undefined {
  const [pair = '', ...rest] = line.split(';');
  const [name, value] = splitPair(pair);
  if (name === '' || !pair.includes('=') || pair.length > LONGEST_COOKIE) return undefined;
  const attributes = new Map(rest.map(splitPair).map(([key, setting]) => [key.toLowerCase(), setting]));
  const named = attributes.get('path');
  const path = named?.startsWith('/') ? named : pathname.slice(0, pathname.lastIndexOf('/')) || '/';
  return { origin, name, value, path, isSecure: attributes.has('secure'), expiresAt: expiryOf(attributes) };
}

function appliesTo({ origin, path, isSecure, expiresAt }: Cookie, url: URL): boolean {
  if (origin !== url.origin || expiresAt <= Date.now()) return false;
  if (isSecure && url.protocol !== 'https:' && !LOOPBACK.test(url.hostname)) return false;
  return url.pathname === path || url.pathname.startsWith(path.endsWith('/') ? path : `${path}/`);
}

/** The cookies of one connection. */
export class CookieJar {
  #cookies: Cookie[] = [];

  /** Takes the Set-Cookie lines of a response from `url`. */
  keep(url: URL, lines: string[] = []): void {
    for (const cookie of lines.flatMap((line) => parseCookie(line, url) ?? [])) {
      const others = this.#cookies.filter(
        ({ origin, name, path }) => origin !== cookie.origin || name !== cookie.name || path !== cookie.path,
      );
      this.#cookies = [...others, cookie].filter(({ expiresAt }) => expiresAt > Date.now()).slice(-MOST_COOKIES);
    }
  }

  /** The Cookie header for a request to `url`. The suite's `own` header is kept, and wins where a name is in both. */
  header(url: URL, own = ''): string {
    const ownNames = own.split(';').map((pair) => splitPair(pair)[0]);
    const kept = this.#cookies
      .filter((cookie) => appliesTo(cookie, url) && !ownNames.includes(cookie.name))
      .sort((a, b) => b.path.length - a.path.length);
    return [own, ...kept.map(({ name, value }) => `${name}=${value}`)].filter(Boolean).join('; ');
  }
}
