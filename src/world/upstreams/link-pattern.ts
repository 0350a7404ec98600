// Finds an address in a text, however JSON, a URL or HTML has escaped it.
import { escapeRegex } from '../../text/regex.js';

const ENTITIES: Record<string, string> = {
  '/': 'sol',
  ':': 'colon',
  '.': 'period',
  _: 'lowbar',
  '[': 'lsqb',
  ']': 'rsqb',
};

/** An escape may be escaped again, as when JSON holds JSON, or a link holds a link. */
const BACKSLASHES = String.raw`\\{1,8}`;
const PERCENT = '%(?:25){0,3}';
const AMPERSAND = '&(?:amp;){0,3}';

function spellingsOf(character: string): string[] {
  const code = character.charCodeAt(0);
  const hex = code.toString(16).replace(/[a-f]/g, (digit) => `[${digit}${digit.toUpperCase()}]`);
  const entities = [`#0*${code}`, `#[xX]0*${hex}`, ENTITIES[character] ?? []].flat();
  return [
    escapeRegex(character),
    `${BACKSLASHES}(?:u00|x)${hex}`,
    PERCENT + hex,
    `${AMPERSAND}(?:${entities.join('|')});`,
    ...(character === '/' ? [`${BACKSLASHES}/`, `(?:${PERCENT}5[cC]){1,8}${PERCENT}2[fF]`] : []),
  ];
}

const anyOf = (characters: Iterable<string>) => `(?:${[...new Set(characters)].flatMap(spellingsOf).join('|')})`;
const inAnyCase = (text: string) => [...text].map((each) => anyOf([each, each.toUpperCase()])).join('');

/** What is percent-encoded in a path may have its digits in either case. */
const inThisCase = (path: string) =>
  path
    .split(/(%[\da-f]{2})/i)
    .map((piece, index) => (index % 2 === 1 ? inAnyCase(piece.toLowerCase()) : [...piece].map(anyOf).join('')))
    .join('');

const DIGIT = anyOf('0123456789');
const WORD = String.raw`(?:[\w~-]|${anyOf('-_~')})`;
const HOST_GOES_ON = `(?:${WORD}|${anyOf('@')}|${anyOf('.')}${WORD}|${anyOf(':')}${DIGIT})`;
const PATH_GOES_ON = `(?:${WORD}|${anyOf('.:')}${WORD})`;

function portsOf({ port, protocol }: URL): string {
  if (port) return inAnyCase(`:${port}`);
  return `(?:${(protocol === 'https:' ? [':443', ':80'] : [':80']).map(inAnyCase).join('|')})?`;
}

/**
 * Matches the origin of `url`. Its groups are the scheme, which a link may leave out, and the base path, if that follows.
 * A service behind a proxy often writes "http" for its own "https", so that counts as the same origin.
 */
export function linkPattern(url: string): RegExp {
  const parsed = new URL(url);
  const scheme = inAnyCase('http') + (parsed.protocol === 'https:' ? `${inAnyCase('s')}?` : '') + anyOf(':');
  const host = inAnyCase(`//${parsed.hostname}`) + portsOf(parsed);
  const base = inThisCase(parsed.pathname.replace(/\/$/, ''));
  // In a path that is not itself encoded, "%2F" is part of a name.
  const baseEnd = base && `(?!${PATH_GOES_ON}|(?<=/[^/%]{0,200})%)`;
  const start = String.raw`(?:(${scheme})|(?<!${anyOf(':')}|[/\\]))`;
  return new RegExp(`${start}${host}(?!${HOST_GOES_ON})(${base}${baseEnd})?`, 'g');
}
