// Why a test is skipped. Tests with the same cause get the same text, so that a run can group them.
import type { Views } from '../../expect/views.js';
import { cut } from '../../json/preview.js';
import { asText } from '../../json/template.js';
import { child, isObject } from '../../json/value.js';

/** For the closing count: what happened to these tools, and what would help. */
export const CAUSES = {
  withheld: [
    'not marked read-only',
    'If they are safe to call, run "mcp-jest generate" with --all-tools or --tool NAME.',
  ],
  refused: [
    'refused the made-up arguments',
    'Edit "arguments", or give the server data with "workspace" or "upstreams".',
  ],
  network: ['could not reach the network', 'Fake the API with "upstreams".'],
  unmatched: ['sent a request that no route matches', 'Add to "routes" in "upstreams".'],
  question: ['asked the client a question', 'Script the answer in "client".'],
  timeout: ['did not reply in time', 'Raise --timeout.'],
  broken: ['crashed or gave a bad reply', 'Read "skip" in the test, and fix the server.'],
  unsteady: ['did not work a second time', 'Keep the data of the server in a "workspace".'],
  secret: ['took a secret as an argument', 'Have "setup" return it as a variable.'],
};
export type Cause = keyof typeof CAUSES;

export interface Skip {
  cause: Cause;
  text: string;
}

export const WITHHELD: Skip = {
  cause: 'withheld',
  text: 'The tool is not marked readOnlyHint, so it was not called. Check the arguments, then remove "skip".',
};

export const QUESTION: Skip = {
  cause: 'question',
  text: 'The server asks the client a question. Script the answer in "client".',
};

const NETWORK: Skip = {
  cause: 'network',
  text: 'The server could not reach the network. Fake the API that it calls with "upstreams".',
};

export const unmatchedAt = (path: string): Skip => ({
  cause: 'unmatched',
  text: `The server sent a request that no route matches. Add one to "routes" in ${path}.`,
});

export const unsteady = (why: string): Skip => ({
  cause: 'unsteady',
  text: `It worked once, but not a second time. ${why}`,
});

const NETWORK_FAILURE =
  /\b(ENOTFOUND|EAI_AGAIN|ECONNREFUSED|ENETUNREACH|EHOSTUNREACH|ETIMEDOUT)\b|getaddrinfo|(?<!\w )fetch failed|connection refused|network is unreachable|name resolution|could not resolve host|no such host|name or service not known|connection attempts failed/i;

/** A longer text that names a network failure is more likely a document than an error. */
const LONGEST_ERROR = 400;

/** Some servers report a failure as a successful reply whose JSON holds only an `error`. */
function errorIn({ error, payload }: Views) {
  return error ?? ((isObject(payload) && Object.keys(payload).length === 1 && payload.error) || undefined);
}

export function errorTextOf(views: Views): string {
  const error = errorIn(views) ?? '';
  return asText(child(error, 'message') ?? error);
}

/** Undefined when the reply is a success. */
export function refusalIn(views: Views, what: 'URI' | 'arguments'): Skip | undefined {
  const { text = '' } = views;
  if (errorIn(views) === undefined)
    return text.length < LONGEST_ERROR && NETWORK_FAILURE.test(text) ? NETWORK : undefined;
  if (NETWORK_FAILURE.test(text)) return NETWORK;
  const said = cut(errorTextOf(views).replace(/\s+/g, ' ').trim(), 200) || 'it gave no reason';
  return { cause: 'refused', text: `The server refused the made-up ${what}: ${said}` };
}
