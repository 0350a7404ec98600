// Tells an unhandled exception from a refusal, by the text of an error.
import { INTERNAL_ERROR } from '../connection/model.js';
import type { Views } from '../expect/views.js';
import { cut } from '../json/preview.js';
import { child, isString, type Json, type JsonObject, mapLeaves } from '../json/value.js';
import { escapeRegex } from '../text/regex.js';
import type { Symptom } from './model.js';

const MOST_READ = 50_000;

/** What runtimes say of a bug. ValueError, RangeError, SyntaxError and the like are left out: code refuses with them. */
const EXCEPTIONS = [
  /Cannot (read|set|destructure) propert(y|ies) |Cannot convert undefined or null to object/,
  /\b is not (a function|iterable)\b|Maximum call stack size exceeded/,
  /\b(Type|Reference|Attribute|Key|Index|Name|ZeroDivision|UnboundLocal|Recursion|NoMethod)Error(: |\()(?!fetch failed|Failed to fetch|Invalid URL)/,
  /'\w+' object (has no attribute|is not (subscriptable|callable))|unsupported operand type|(list|string|tuple) index out of range/,
  /\b(NullPointer|NullReference|ClassCast|\w*IndexOutOf(Bounds|Range))Exception\b/,
  /runtime error: |goroutine \d+ \[|panicked at /,
  /Traceback \(most recent call last\)/,
  /(\n|\\n)\s+at [^\n]{1,300}(:\d+:\d+|\.(java|kt):\d+\)|:line \d+)/,
];

const NEEDS_CLIENT = /client\b.{0,60}(support|capabilit)|(elicitation|sampling|roots)\b.{0,30}not supported/i;

/** The server would have asked a question, but saw that this client answers none. */
export const needsClient = ({ errorKind, text = '' }: Views): boolean =>
  errorKind !== undefined && NEEDS_CLIENT.test(text.slice(0, MOST_READ));

function stringsIn(args: Json): string[] {
  const found = new Set<string>();
  mapLeaves(args, (leaf) => {
    if (isString(leaf) && leaf.trim()) found.add(leaf).add(JSON.stringify(leaf).slice(1, -1));
    return leaf;
  });
  return [...found].sort((a, b) => b.length - a.length);
}

/** What the server said itself, without the strings that we sent it. */
const withoutEchoes = (text: string, args: Json) =>
  stringsIn(args).reduce(
    (rest, sent) =>
      sent.length > 100
        ? rest.replaceAll(sent, '')
        : rest.replace(new RegExp(`(?<!\\w)${escapeRegex(sent)}(?!\\w)`, 'g'), ''),
    text,
  );

/** The words of a message that stay the same from one input to the next. */
export function causeIn(message: string, args: Json): string {
  const [line = ''] = withoutEchoes(message, args).trim().split('\n');
  const words = line.slice(0, 300).replace(/(?<!reading |attribute )(?<!\w)(["'`]).*\1/g, '');
  return words.replace(/\S*\d\S*|\b(undefined|null|true|false)\b|[^\p{L}]/gu, '');
}

/** The last line of a log that names an exception. */
export const exceptionLine = (log: string): string | undefined =>
  log.match(/^([\w.]*(Error|Exception)\b.*|panic: .*|.*panicked at .*)$/gm)?.at(-1);

/** `not` alone fails when the field is missing, as it may be from a fixed server's reply. */
const absentOrNot = (field: string, rule: Json): JsonObject => ({
  anyOf: [{ [field]: { present: false } }, { [field]: { not: rule } }],
});

export function internalError(views: Views, args: JsonObject): Symptom | undefined {
  if (!views.errorKind) return undefined;
  const text = (views.text ?? '').slice(0, MOST_READ);
  const said = (text.includes('Traceback') && exceptionLine(text)) || text;
  const symptom = (what: string, expect: JsonObject): Symptom => ({
    id: 'internal-error',
    cause: causeIn(said, args),
    message: `${what}: ${cut(said.trim().replace(/\s+/g, ' '), 300)}`,
    expect,
  });
  if (child(views.error, 'code') === INTERNAL_ERROR)
    return symptom(`The error is ${INTERNAL_ERROR}, an internal error`, absentOrNot('$.error.code', INTERNAL_ERROR));
  const shown = EXCEPTIONS.find((pattern) => pattern.test(text) && pattern.test(withoutEchoes(text, args)));
  return shown && symptom('The error shows an unhandled exception', absentOrNot('$text', { pattern: shown.source }));
}
