// Finds credentials that nobody has declared, by how they are written: in a URL, a DSN, a header, JSON or a flag.

import { joinSpans, replaceSpans, type Span } from '../text/spans.js';
import { isMadeUpValue } from './made-up.js';
import { isCredential, namesSecretHeader, SHORTEST_GUESSED, suggestsSecret } from './names.js';

export interface Credential extends Span {
  /** As it is written, such as `--api-key` or `GITHUB_TOKEN`, or else "password" or "token". */
  name: string;
  /** What a message calls it. */
  label: string;
}

/** How the tokens of well-known services start, as a pattern. */
export const TOKEN_START = String.raw`gh[pousr]_|github_pat_|glpat-|xox[abprs]-|[sr]k_(?:live|test)_|sk-(?:proj-|ant-)?|AIza|A[KS]IA|ya29\.|npm_|hf_`;

/** Each pattern ends with the credential, which is its only group. */
const FORMS: [name: string, label: string, pattern: RegExp][] = [
  [
    'password',
    'a password in a URL',
    /:\\?\/\\?\/[^\s:/"[]{0,256}:(?!\d{1,5}[/?#,]|\/\/)([^\s"]{1,512}?)(?=@(?![^\s/?",]{0,256}@))/g,
  ],
  ['token', 'a token in a URL', /:\/\/((?=[A-Za-z_-]{0,64}\d)[\w-]{20,256})(?=:?@)/g],
  ['password', 'a password in a DSN', /(?<![^\s="'])[\w.-]{1,64}:([^\s"]{1,256}?)(?=@(?:tcp|unix)\()/g],
  ['password', 'a password in a DSN', /jdbc:oracle:\w{1,8}:\w{1,64}\/([^\s"@]{1,256})(?=@)/g],
  ['token', 'a bearer token', /\bBearer +((?![a-z]{1,12}(?![\w.~+/=-]))[\w.~+/=-]{8,})/g],
  [
    'token',
    'an access token',
    /(?<![\w./-])((?:gh[pousr]_|github_pat_|glpat-|xox[abp]-|[sr]k_(?:live|test)_|sk-(?=[\w-]{0,64}\d)|AIza)[\w-]{16,}|eyJ[\w-]{8,}\.eyJ[\w-]{8,}\.[\w-]*)/g,
  ],
  [
    'token',
    'an access token',
    /(?<![\w.-])(A[KS]IA[A-Z\d]{16}\b|ya29\.[\w.-]{20,}[\w-]|(?:npm_|hf_|gh[pousr]_)[A-Za-z\d]{34,}|xox[rs]-[\w-]{16,})/g,
  ],
];

/** `name=`, `name:` and `"name":`, or a flag and whatever parts it from its value in a command or in a list. */
const NAME =
  /(?<![\w.-])(?:(-{0,2}[A-Za-z_][\w.-]*)\\?["']?[ \t]*([:=])[ \t]*|(--?[A-Za-z][\w.-]*)["']?(?:,\s*|\s+(?:- +)?)(?![\s-]|["']-))/g;
const QUOTED_VALUE = /"((?:[^"\\\n]|\\.){0,8192})"|'([^'\n]{0,8192})'|\\"(.{0,8192}?)\\"|\{([^{}"':\n]{1,256})\}/y;
const SCHEME = /^(?:Bearer|Basic|Token|Bot|ApiKey) +/i;
const BARE_VALUE =
  /(?![{[])(?:(?:Bearer|Basic|Token|Bot|ApiKey) +)?(?:[^\s"';&,]|[;&,](?![\w ]{1,32}=|[\s"']|$)){1,8192}/iy;
const NEXT_SETTING = /[ ;&,][\w ]{1,32}=/;
const NO_SECRET = /^(true|false|null|none|yes|no|on|off|\d{1,3}|[|>][+-]?|\$[A-Z_]+|…|\*+)$|\$\{|\{\{/;

/** The token of a header's value, such as "Bearer abc". */
export const withoutScheme = (value: string): string => value.replace(SCHEME, '');

function credentialAt(text: string, { start, end }: Span, name: string): Credential[] {
  const value = withoutScheme(text.slice(start, end));
  if (value === '' || NO_SECRET.test(value) || isMadeUpValue(value)) return [];
  if (value.length < SHORTEST_GUESSED && !isCredential(name, value)) return [];
  return [{ start: end - value.length, end, name, label: name }];
}

function valueAt(text: string, start: number): Span {
  QUOTED_VALUE.lastIndex = start;
  const [whole, ...contents] = QUOTED_VALUE.exec(text) ?? [];
  if (whole) {
    const quote = (whole.length - contents.join('').length) / 2;
    return { start: start + quote, end: start + whole.length - quote };
  }
  BARE_VALUE.lastIndex = start;
  return { start, end: start + (BARE_VALUE.exec(text)?.[0].length ?? 0) };
}

/** Whether the value runs to the end of the argument, as in `--env=NAME=a b` but not in `password=a host=b`. */
function fillsArgument(word: string, nameStart: number, name: string, valueStart: number): boolean {
  if (nameStart > 64 || !/^(--?[\w-]+=)?$/.test(word.slice(0, nameStart))) return false;
  const value = word.slice(valueStart);
  if (/^(["']).*\1$|^\{.*\}$/s.test(value)) return false;
  return /^-|_|^[A-Z]+$|^Cookie$/.test(name) || !NEXT_SETTING.test(value);
}

function namedIn(text: string, isArgument: boolean): Credential[] {
  const found: Credential[] = [];
  let done = 0;
  for (const { index, 0: lead, 1: key, 2: sign, 3: flag } of text.matchAll(NAME)) {
    const name = (key ?? flag) as string;
    const start = index + lead.length;
    if (index < done || !suggestsSecret(name)) continue;
    // Such as the image shop/auth:latest, or the volume secret:/data.
    if (sign === ':' && (text[index - 1] === '/' || (lead.endsWith(':') && text[start] === '/'))) continue;
    const isWhole = isArgument && sign && fillsArgument(text, index, name, start);
    const span = isWhole ? { start, end: text.length } : valueAt(text, start);
    found.push(...credentialAt(text, span, name));
    done = span.end;
  }
  return found;
}

export function formsIn(text: string): Credential[] {
  return FORMS.flatMap(([name, label, pattern]) =>
    Array.from(text.matchAll(pattern)).flatMap(({ index, 0: whole, 1: value = '' }) => {
      const end = index + whole.length;
      return NO_SECRET.test(value) || isMadeUpValue(value) ? [] : { start: end - value.length, end, name, label };
    }),
  );
}

export function credentialsIn(text: string, isArgument = false): Credential[] {
  // Most arguments are a word, a flag or a path. They need not wait for the patterns above to be compiled.
  if (!/[\s:=,]|(^|[^\w./-])(gh._|github_|glpat|xox|[sr]k[_-]|AIza|eyJ|A[KS]IA|ya29|npm_|hf_)/.test(text)) return [];
  return joinSpans([...namedIn(text, isArgument), ...formsIn(text)]);
}

/** The credential in an argument that the words before it mark as one, as in `--token abc` or `-H "X-Key: abc"`. */
function announcedIn(word: string, previous = '', earlier = ''): Credential[] {
  const whole = { start: 0, end: word.length };
  if (word.startsWith('-')) return [];
  if (/^--?[\w.-]+$/.test(previous) && suggestsSecret(previous)) return credentialAt(word, whole, previous);
  if (/^(-u|--user)$/.test(previous) && /^[^:/]+:(?!\d+$|\/\/)./.test(word) && !/^(.+):\1$/.test(word))
    return credentialAt(word, { ...whole, start: word.indexOf(':') + 1 }, 'password');
  const isHeaderFlag = (flag: string) => /^(-H|--headers?)$/.test(flag);
  if (isHeaderFlag(earlier) && /^[\w-]+$/.test(previous) && namesSecretHeader(previous))
    return credentialAt(word, whole, previous);
  const [lead, header = ''] = /^([\w-]+): */.exec(word) ?? [];
  if (!lead || !isHeaderFlag(previous) || !namesSecretHeader(header)) return [];
  return credentialAt(word, { ...whole, start: lead.length }, header);
}

/** The credentials in each word of a command. */
export function credentialsInCommand(words: string[]): Credential[][] {
  return words.map((word, index) => {
    const previous = words[index - 1];
    const isScript = /^(-l?c|\/c|-Command|--stdio)$/.test(previous ?? '');
    return joinSpans([...announcedIn(word, previous, words[index - 2]), ...credentialsIn(word, !isScript)]);
  });
}

/** The words of a command, with something else in the place of each credential. */
export const replaceCredentials = (words: string[], replace: (value: string, found: Credential) => string): string[] =>
  credentialsInCommand(words).map((found, index) => replaceSpans(words[index] as string, found, replace));
