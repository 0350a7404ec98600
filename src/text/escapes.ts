// Searches a text through its escapes. Every language spells a string in its own way, so we undo the escapes of all of
// them, one layer at a time, and trace what is found back to its place in the text.
import type { Span } from './spans.js';

const MOST_LAYERS = 6;

const BYTE = String.raw`(?:%|\\x)`;
const HEX = '[0-9A-Fa-f]';
const FOLLOWING_BYTE = `${BYTE}[89ABab]${HEX}`;
const ESCAPE = new RegExp(
  [
    // One character as UTF-8, or else one byte as Latin-1.
    `${BYTE}(?:[CDcd]${HEX}${FOLLOWING_BYTE}|[Ee]${HEX}(?:${FOLLOWING_BYTE}){2}|[Ff][0-4](?:${FOLLOWING_BYTE}){3}|${HEX}{2})`,
    String.raw`[\\%]u${HEX}{4}|\\u\{${HEX}{1,6}\}|\\U${HEX}{8}|\\[nrtbf]|\\[^A-Za-z0-9]`,
    String.raw`&#\d{1,7};|&#[Xx]${HEX}{1,6};|&[A-Za-z]{2,6};|&[A-Za-z](?:acute|grave|tilde|cedil);`,
  ].join('|'),
  'g',
);

/** Encoders leave letters and digits alone as a rule. This finds the exceptions. */
export const ESCAPED_ALPHANUMERIC = String.raw`(?:%(?:25)*|[uU]0{2,6}|u\{0{0,4}|(?:\\|#|%5[Cc])[Xx]0{0,4})(?:3\d|[46][1-9A-Fa-f]|[57][\dAa])|#0{0,5}(?:[4-9]|1[0-2])\d;`;

const CONTROLS: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };
const ACCENTS = new Map(
  Object.entries({ grave: 0x300, acute: 0x301, circ: 0x302, tilde: 0x303, uml: 0x308, ring: 0x30a, cedil: 0x327 }),
);
const ENTITIES = new Map(
  Object.entries({
    ...{ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", sol: '/', bsol: '\\', plus: '+', equals: '=', num: '#' },
    ...{ excl: '!', quest: '?', commat: '@', dollar: '$', percnt: '%', colon: ':', semi: ';', comma: ',', ast: '*' },
    ...{ period: '.', lowbar: '_', lpar: '(', rpar: ')', nbsp: '\u00a0', sect: '§', pound: '£', euro: '€', deg: '°' },
    ...{ szlig: 'ß', aelig: 'æ', AElig: 'Æ', oslash: 'ø', Oslash: 'Ø' },
  }),
);

const characterOf = (code: number) => (code <= 0x10ffff ? String.fromCodePoint(code) : undefined);

function readEntity(name: string): string | undefined {
  if (name.startsWith('#')) return characterOf(Number(`0${name.slice(1)}`));
  const accent = ACCENTS.get(name.slice(1));
  return accent ? `${name[0]}${characterOf(accent)}`.normalize() : ENTITIES.get(name);
}

function readEscape(written: string): string {
  const [first, second = ''] = written;
  if (first === '&') return readEntity(written.slice(1, -1)) ?? written;
  if (written.length === 2) return CONTROLS[second] ?? second;
  const digits = written.replace(/[\\%xuU{}]/g, '');
  if (second === 'u' || second === 'U' || digits.length === 2)
    return characterOf(Number.parseInt(digits, 16)) ?? written;
  return Buffer.from(digits, 'hex').toString();
}

/** The text itself, then the text with its escapes undone once, twice and so on. */
export function layersOf(text: string): string[] {
  const layers = [text];
  for (let last = text; layers.length < MOST_LAYERS; layers.push(last)) {
    const next = last.replace(ESCAPE, readEscape);
    if (next === last) break;
    last = next;
  }
  return layers;
}

/** Where spans of the next layer lie in this one. */
function traceBack(layer: string, spans: Span[]): Span[] {
  if (spans.length === 0) return spans;
  const offsets = spans.flatMap(({ start, end }) => [start, end]).sort((a, b) => a - b);
  const traced = new Map<number, number>();
  const escapes = layer.matchAll(ESCAPE);
  let next = escapes.next().value;
  let shrunk = 0;
  for (const offset of offsets) {
    for (; next && next.index - shrunk < offset; next = escapes.next().value)
      shrunk += next[0].length - readEscape(next[0]).length;
    traced.set(offset, offset + shrunk);
  }
  return spans.map(({ start, end }) => ({ start: traced.get(start) as number, end: traced.get(end) as number }));
}

/** The spans of the text where `find` finds something in any of its layers. */
export function findInLayers(text: string, find: (layer: string) => Span[]): Span[] {
  return layersOf(text).reduceRight<Span[]>((deeper, layer) => [...traceBack(layer, deeper), ...find(layer)], []);
}
