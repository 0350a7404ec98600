// What the text of an error shows about where it came from.
import { isString, type Json, mapLeaves } from '../../json/value.js';
import { escapeRegex } from '../../text/regex.js';

/** Something in an error's text that only a bug in the server explains. */
export interface Sign {
  kind: 'output-schema' | 'malformed-reply' | 'exception';
  pattern: RegExp;
}

const signsOf = (kind: Sign['kind'], patterns: RegExp[]): Sign[] => patterns.map((pattern) => ({ kind, pattern }));

const SIGNS = [
  // The SDKs check what a tool returns, and send an error in its place: TypeScript's and Python's, Go's, and FastMCP.
  ...signsOf('output-schema', [
    /Output validation error: /,
    /validating tool output: /,
    /structured_content must be a dict or None/,
    /validation errors? for \w+Output\b/,
  ]),
  ...signsOf('malformed-reply', [
    /Invalid (tools\/call|task creation) result: /,
    /Unexpected return type from tool: |validation errors? for (CallToolResult|TextContent)\b/,
    /\bmarshaling output: /,
  ]),
  // ValueError, RangeError, SyntaxError and the like are left out: code refuses with them.
  ...signsOf('exception', [
    /Cannot (read|set|destructure) propert(y|ies) |Cannot convert undefined or null to object/,
    /\b is not (a function|iterable|a constructor)\b|Maximum call stack size exceeded/,
    /Cannot access '[\w$]+' before initialization|Assignment to constant variable|Converting circular structure to JSON/,
    /\b(Type|Reference|Attribute|Key|Index|Name|ZeroDivision|UnboundLocal|Recursion|NoMethod)Error(: |\()(?!fetch failed|Failed to fetch|Invalid URL)/,
    /'\w+' object (has no attribute|is not (subscriptable|callable))|unsupported operand type|(list|string|tuple) index out of range/,
    /\b(NullPointer|NullReference|ClassCast|\w*IndexOutOf(Bounds|Range))Exception\b/,
    /runtime error: |goroutine \d+ \[|panicked at /,
    /Traceback \(most recent call last\)/,
    /(\n|\\n)\s+at [^\n]{1,300}(:\d+:\d+|\.(java|kt):\d+\)|:line \d+)/,
  ]),
];

const NETWORK_FAILURE =
  /\b(ENOTFOUND|EAI_AGAIN|ECONNREFUSED|ENETUNREACH|EHOSTUNREACH|ETIMEDOUT)\b|getaddrinfo|(?<!\w )fetch failed|connection refused|network is unreachable|name resolution|could not resolve host|no such host|name or service not known|connection attempts failed/i;

export const showsNetworkFailure = (text: string): boolean => NETWORK_FAILURE.test(text);

export function stringsIn(args: Json): string[] {
  const found = new Set<string>();
  mapLeaves(args, (leaf) => {
    if (isString(leaf) && leaf.trim()) found.add(leaf).add(JSON.stringify(leaf).slice(1, -1));
    return leaf;
  });
  return [...found].sort((a, b) => b.length - a.length);
}

/** What the server said itself, without the strings that we sent it. */
export const withoutEchoes = (text: string, args: Json): string =>
  stringsIn(args).reduce(
    (rest, sent) =>
      sent.length > 100
        ? rest.replaceAll(sent, '')
        : rest.replace(new RegExp(`(?<!\\w)${escapeRegex(sent)}(?!\\w)`, 'g'), ''),
    text,
  );

export const signIn = (text: string, args: Json): Sign | undefined =>
  SIGNS.find(({ pattern }) => pattern.test(text) && pattern.test(withoutEchoes(text, args)));

/** The last line of a log that names an exception. */
export const exceptionLine = (log: string): string | undefined =>
  log.match(/^([\w.]*(Error|Exception)\b.*|panic: .*|.*panicked at .*)$/gm)?.at(-1);
