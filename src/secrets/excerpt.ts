// Hides the secrets in a file's text before a line of it is quoted. The file may be broken, and its secrets unknown,
// so this goes by the look of the text and hides too much rather than too little.

import { replaceSpans, type Span } from '../text/spans.js';
import { credentialsIn } from './credentials.js';
import { suggestsSecret } from './names.js';

/** A key and what leads to its value. A quote or the colon may be missing, and the value may be on the next line. */
const KEY = /(?<![\w.$-]|\$\{)([A-Za-z_][\w.-]*)(?:["'”]?[ \t]*[:=]|["'”](?=[ \t]*["'“”]))[ \t]*/g;
/** A flag whose value is the next item of a list. */
const FLAG =
  /(?<![\w-])(--?[A-Za-z][\w.-]*)(?=["'”,\r\n ])["'”]?(?:["'”](?=\s))?[\s,]*(?:- +)?(?=["']?[^\s,"'\]-]|["']{2})/g;
/** Up to the quote that is followed by what may follow a string, as the value may hold a stray quote. */
const QUOTED_VALUE = /\s*["'“](.*?)(?:(?<!\\)["'”](?=[ \t]*(?:$|[}\]#]|,[ \t]*(?:$|["'}\]/]|[\w-]+:)|[ \t]["'/]))|$)/my;
const BARE_VALUE = /(?![{[])(.*?)(?<!\$\{[\w:]{1,64})(?=,[ \t]*(?:"|[\w-]+:)|[ \t]*[}\]][ \t]*(?:[,}\]]|$)|$)/my;
const SETTINGS_KEY = /^(env|headers)$/;
const FLOW_MAP = /\s*\{(?:\$\{[^{}]*\}|"[^"\r\n]*"|[^{}]){0,4096}/y;
const ENV_LINE = /^[ \t]*(?:#[ \t]*)?(?:export +)?[\w.-]+[ \t]*=/;
const PRIVATE_KEY = /(?<=PRIVATE KEY-----)[\w\s+/=\\]{16,16384}/g;
const REFERENCE = /(\$\{\w*(?::\w[\w.-]*)?\}|\{\{[\w.]*\}\})/;
/** Before a reference, as in `Bearer ${TOKEN}`, it is no part of the secret. */
const SCHEME_ALONE = /^(Bearer|Basic|Token) $/i;

/** Stars in place of the text. The length stays, so that a column still points to the right place. */
export const starred = (text: string): string => text.replace(/[^\r\n\ufffd]/g, '*');

function starredButReferences(text: string): string {
  const parts = text.split(REFERENCE);
  const isPlain = (part: string, index: number) =>
    index % 2 === 1 || part === '"' || (index < parts.length - 1 && SCHEME_ALONE.test(part));
  return parts.map((part, index) => (isPlain(part, index) ? part : starred(part))).join('');
}

function matchAt(pattern: RegExp, text: string, start: number): RegExpExecArray | null {
  pattern.lastIndex = start;
  return pattern.exec(text);
}

/** The end of the YAML lines that are indented below the key at `keyStart`. */
function endOfBlock(text: string, keyStart: number, valueStart: number): number {
  const lead = /[ -]*$/.exec(text.slice(Math.max(0, keyStart - 200), keyStart))?.[0] ?? '';
  const block = new RegExp(`(?:[|>][+-]?)?[ \\t]*(?:[\\r\\n]+(?: {${lead.length + 1}}| *\\t).*){0,4096}`, 'y');
  return valueStart + (matchAt(block, text, valueStart)?.[0].length ?? 0);
}

function valueAt(text: string, start: number): Span {
  const quoted = matchAt(QUOTED_VALUE, text, start);
  if (!quoted) return { start, end: start + (matchAt(BARE_VALUE, text, start)?.[0].length ?? 0) };
  const inside = start + quoted[0].search(/\S/) + 1;
  return { start: inside, end: inside + (quoted[1] as string).length };
}

function endOfMap(text: string, keyStart: number, start: number): number {
  const inBraces = matchAt(FLOW_MAP, text, start);
  return inBraces ? start + inBraces[0].length : endOfBlock(text, keyStart, start);
}

function valueOrBlockAt(text: string, keyStart: number, start: number): Span {
  // A line below that starts with a key belongs to a map, as under `auth:`, and is not this key's text.
  const isBlock = matchAt(/[|>][+-]?[ \t]*$|[\r\n]\s*(?![\w-]+:\s)[^\s{[-]/my, text, start);
  return isBlock ? { start, end: endOfBlock(text, keyStart, start) } : valueAt(text, start);
}

/** Finds `NAME=value` lines, because a user may pass an envFile where a config was expected. */
const isEnvLine = (text: string, index: number, lead: string) =>
  /^[A-Z][A-Z\d_]*=$/.test(lead) && /(^|[\r\n])(export )?$/.test(text.slice(Math.max(0, index - 8), index));

/** The values of keys that are named like secrets, and all values under `env` and `headers`. */
function secretValuesIn(text: string): Span[] {
  const spans: Span[] = [];
  let settingsEnd = 0;
  for (const { index, 0: lead, 1: name = '' } of text.matchAll(KEY)) {
    const start = index + lead.length;
    if (index < (spans.at(-1)?.end ?? 0)) continue;
    if (index >= settingsEnd && SETTINGS_KEY.test(name)) {
      settingsEnd = endOfMap(text, index, start);
    } else if (index < settingsEnd || suggestsSecret(name) || isEnvLine(text, index, lead)) {
      spans.push(valueOrBlockAt(text, index, start));
    }
  }
  return spans;
}

function flagValuesIn(text: string): Span[] {
  const spans: Span[] = [];
  for (const { index, 0: lead, 1: flag = '' } of text.matchAll(FLAG))
    if (index >= (spans.at(-1)?.end ?? 0) && suggestsSecret(flag)) spans.push(valueAt(text, index + lead.length));
  return spans;
}

/** A JSON or YAML text of the same length, with stars for what may be secret. */
export function hideSecrets(text: string): string {
  const keys = Array.from(text.matchAll(PRIVATE_KEY), ({ index, 0: key }) => ({
    start: index,
    end: index + key.length,
  }));
  return replaceSpans(
    text,
    [...secretValuesIn(text), ...flagValuesIn(text), ...credentialsIn(text), ...keys],
    starredButReferences,
  );
}

/** In an envFile any value may be secret, and a line with no name may be the rest of one. */
export function hideEnvLine(line: string): string {
  const name = ENV_LINE.exec(line)?.[0] ?? '';
  return name + starred(line.slice(name.length));
}
