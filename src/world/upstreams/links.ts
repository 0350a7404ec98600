// Links to the real service, which must lead back to its upstream.
import { isString } from '../../json/value.js';
import { escapeRegex } from '../../text/regex.js';
import type { Answer } from './answer.js';
import { linkPattern } from './link-pattern.js';

/** An upstream's address stands for all of `url`. After this path, it stands for the origin of `url` alone. */
export const ORIGIN_PATH = '/__origin__';

/** The real service, and the upstream that stands for it. */
interface Linked {
  name: string;
  url: string;
}

export const basePathOf = (url = '') => new URL(url).pathname.replace(/\/$/, '');

/** The path and the query at the real service, for those that the upstream was asked for. */
export function realTarget(target: string, url: string): string {
  const base = basePathOf(url);
  const rest = target.slice(ORIGIN_PATH.length);
  if (!base || !target.startsWith(ORIGIN_PATH) || !/^([/?]|$)/.test(rest)) return base + target;
  return rest.startsWith('/') ? rest : `/${rest}`;
}

/** "/v1/users" and "../v2" would lead elsewhere from the upstream's address, which lacks the base path. */
export function withWholeLinks(headers: Answer['headers'], asked: string, url: string): Answer['headers'] {
  const whole = (link: string) => {
    const needsBase = /^\/(?!\/)|^([^:?#]*\/)?\.\.([/?#]|$)/.test(link) && !link.startsWith('//');
    if (!needsBase || !URL.canParse(link, asked)) return link;
    return link.startsWith('/') ? new URL(url).origin + link : new URL(link, asked).href;
  };
  const changed = { ...headers };
  const change = (name: string, link: RegExp) => {
    const value = headers[name];
    if (isString(value)) changed[name] = value.replace(link, whole);
  };
  change('location', /.+/);
  if (!basePathOf(url)) return changed;
  change('content-location', /.+/);
  change('operation-location', /.+/);
  change('link', /(?<=<)[^<>]+(?=>)/g);
  change('refresh', /(?<=url=['"]?)[^'"]+/i);
  return changed;
}

/** Gives a function that writes the upstream's placeholder for each link to the service's origin. */
export function linkWriter({ name, url }: Linked): (text: string) => string {
  const pattern = linkPattern(url);
  const outside = basePathOf(url) && ORIGIN_PATH;
  const write = (_link: string, scheme?: string, base?: string) =>
    `${scheme ? '' : '//'}{{upstreams.${name}}}${base ? '' : outside}`;
  return (text) => text.replace(pattern, write);
}

export interface Destination extends Linked {
  /** Where the server thinks that the service is. Under interception, that is `url`. */
  address: string;
  /** Called for a link that leaves the base path. */
  onOutside(): void;
}

/** Gives a function that undoes `linkWriter`. A link that had no scheme, or was percent-encoded, is so again. */
export function linkReader({ name, url, address, onOutside }: Destination): (text: string) => string {
  const placeholder = escapeRegex(`{{upstreams.${name}}}`);
  const pattern = new RegExp(`(//)?${placeholder}(${ORIGIN_PATH})?(?=(%(?:25)*)(?:2[fF]|3[fF])|)`, 'g');
  const origin = address === url ? new URL(url).origin : address + ORIGIN_PATH;
  const read = (_stored: string, slashes?: string, outside?: string, percent = '') => {
    if (outside) onOutside();
    const whole = outside ? origin : address;
    let link = slashes ? whole.replace(/^\w+:/, '') : whole;
    for (let depth = 0; depth < percent.length; depth += 2) link = encodeURIComponent(link);
    return link;
  };
  return (text) => text.replace(pattern, read);
}

/** Gives a function that leads the links in bytes back to the upstream. It takes any encoding that extends ASCII. */
export function linksInBytes(destination: Destination): (bytes: Buffer) => Buffer {
  const [write, read] = [linkWriter(destination), linkReader(destination)];
  // Only what a link became is read back, so that data which looks like a placeholder stays as it is.
  const lead = (text: string) => read(write(text));
  return (bytes) => Buffer.from(bytes.toString('latin1').split('{{').map(lead).join('{{'), 'latin1');
}

/** For requests, which are compared with stored ones. Replaces the address, but not a longer host, port or path that starts like it. */
export function replaceAddress(text: string, address: string, placeholder: string): string {
  const [first = '', ...rest] = text.split(address);
  const goesOn = (after: string) => /^([\w~%-]|[.:]\w)/.test(after);
  return first + rest.map((after) => (goesOn(after) ? address : placeholder) + after).join('');
}
