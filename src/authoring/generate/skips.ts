// Why a test is skipped. Tests with the same cause get the same text, so that a run can group them.
import { cut } from '../../json/preview.js';
import type { JsonObject } from '../../json/value.js';
import type { Failure } from '../../results.js';
import type { JudgedCall } from '../../run/call-alone.js';
import { type Blame, blameFor, needsClient } from '../blame/blame.js';
import type { Draft } from './drafts.js';

export { errorTextOf } from '../blame/blame.js';

/** For the closing count, in its order: what happened to these tools, and what would help. `generate` is that command. */
export const causesFor = (generate: string) =>
  ({
    broken: ['crashed or gave a bad reply', `Fix the server, then run "${generate}".`],
    fault: ['failed through a fault of the server', `Fix the server, then run "${generate}".`],
    unflagged: [
      'gave an error without isError',
      `A client takes that for a success. Have the server set isError, and see to what the error says. Then run "${generate}".`,
    ],
    withheld: ['not marked read-only', `If they are safe to call, run "${generate}" with --all-tools or --tool NAME.`],
    refused: [
      'refused the made-up arguments',
      `Edit "arguments" and remove "skip", or add data to "workspace" or "upstreams" and run "${generate}".`,
    ],
    limited: [
      'met a rate limit',
      `If the server limits its own calls, lift that limit for tests. Then run "${generate}".`,
    ],
    network: ['could not reach the network', `Fake the API with "upstreams", then run "${generate}".`],
    unmatched: ['sent a request that no route matches', `Add the routes, then run "${generate}".`],
    reply: [
      'could not use the reply of a fake API',
      `Give the route a "response" like that of the real API. If it is one, fix the server. Then run "${generate}".`,
    ],
    question: ['asked the client a question', 'Script the answer in "client", and remove "skip".'],
    timeout: ['did not reply in time', `Run "${generate}" with a higher --timeout.`],
    unsteady: ['did not work a second time', `Keep the data of the server in a "workspace", then run "${generate}".`],
    secret: [
      'took a secret as an argument',
      'Have "setup" return it as a variable, use that in the test, and remove "skip".',
    ],
  }) as const;
export type Cause = keyof ReturnType<typeof causesFor>;

export interface Skip {
  cause: Cause;
  text: string;
}

export const WITHHELD: Skip = {
  cause: 'withheld',
  text: 'The tool is not marked readOnlyHint, so it was not called. Check the arguments, then remove "skip".',
};

const QUESTION: Skip = {
  cause: 'question',
  text: 'The server asks the client a question. Script the answer in "client".',
};

const NETWORK: Skip = {
  cause: 'network',
  text: 'The server could not reach the network. Fake the API that it calls with "upstreams".',
};

const RATE_LIMIT = /\brate[ _-]?limit(ed\b|[ _-](was )?(exceeded|reached))|\btoo many requests\b/i;

export const unsteady = (why: string): Skip => ({
  cause: 'unsteady',
  text: `It worked once, but not a second time. ${why}`,
});

export const isServerFault = (cause: Cause): boolean => cause === 'broken' || cause === 'fault';

/** The server is still there, and other arguments or earlier calls may lead it another way. */
export const isWorthRetrying = (skip: Skip | undefined): boolean =>
  skip !== undefined && ['refused', 'limited', 'fault', 'unflagged', 'reply'].includes(skip.cause);

function unmatched({ path = 'upstreams', message, mend = '' }: Failure): Skip {
  const route = mend.split('\n').findLast((line) => line.startsWith('  { "request": '));
  const advice = route
    ? `Add this to "routes" in ${path}, and fill in the answer: ${route.trim()}`
    : mend.replace(/\s+/g, ' ');
  return { cause: 'unmatched', text: `${message.replace(/^./, (first) => first.toUpperCase())}. ${advice}`.trim() };
}

/** Undefined when the call succeeded. */
export function skipFor(call: JudgedCall, draft: Draft, args: JsonObject): Skip | undefined {
  const { views, failures, fault } = call.verdict;
  if (call.wasAsked || (views && needsClient(views))) return QUESTION;
  if (call.unmatched) return unmatched(call.unmatched);
  if (!views) return { cause: fault?.unanswered ? 'timeout' : 'broken', text: String(failures[0]?.message) };
  const blame = blameFor(call, args, draft.tool && draft.subject);
  return blame && skipOfBlame(blame, call, draft);
}

function skipOfBlame(blame: Blame, { verdict: { failures, isMalformed } }: JudgedCall, { kind }: Draft): Skip {
  if (blame.on === 'network') return NETWORK;
  const said = cut(blame.said.replace(/\s+/g, ' ').trim(), 200) || 'it gave no reason';
  const isRefusal = !blame.sign && !blame.isUnflagged && failures.length === 0;
  if (isRefusal && RATE_LIMIT.test(said))
    return { cause: 'limited', text: `The server refused the call for now: ${said}` };
  const how = blame.isUnflagged ? ', and did not set isError' : '';
  if (blame.on === 'reply')
    return { cause: 'reply', text: `The server could not use the reply of a fake API${how}: ${said}` };
  if (isMalformed) return { cause: 'broken', text: `The official client refuses this result: ${said}.` };
  if (failures.length > 0) return { cause: 'broken', text: said };
  if (blame.on === 'server') return { cause: 'fault', text: `The server failed in its own code${how}: ${said}` };
  if (blame.isUnflagged) return { cause: 'unflagged', text: `The server gave an error without isError: ${said}` };
  const what = kind === 'resources' || kind === 'resourceTemplates' ? 'URI' : 'arguments';
  return { cause: 'refused', text: `The server refused the made-up ${what}: ${said}` };
}
