// Whether a reply is a result or an error, as its test expects.
import type { Views } from '../../expect/views.js';
import { abridge, preview } from '../../json/preview.js';
import { child } from '../../json/value.js';
import type { Failure } from '../../results.js';
import { toolNameOf } from '../../suite/calls.js';
import type { Plan } from '../../suite/model.js';
import { didYouMean, nearest } from '../../text/suggest.js';
import { someOf } from '../../text/words.js';

const KIND_WORDS = {
  protocol: 'a JSON-RPC error',
  tool: 'a tool error (isError: true)',
  http: 'an HTTP status of 400 or more',
  either: 'an error',
};

const FIX_SERVER = 'If the call should fail, fix the server or the arguments.';

export const adviceToExpectError = ({ howToExpectError = '"expectError": true' }: Plan): string =>
  `If that is what should happen, add ${howToExpectError}.`;

function adviceForError(plan: Plan, otherTools: string[] = []): string {
  if (otherTools.length === 0) return adviceToExpectError(plan);
  const name = String(toolNameOf(plan.call));
  return `The server lists no tool ${JSON.stringify(name)}. ${didYouMean(name, otherTools) ?? `It has: ${someOf(otherTools)}.`}`;
}

/** `otherTools` are the listed tools, when the one that was called is not among them. */
export function judgeOutcome(plan: Plan, views: Views, otherTools?: string[]): Failure | undefined {
  const { expectError } = plan;
  const { errorKind } = views;
  if (expectError === 'unjudged' || expectError === errorKind || (expectError === 'either' && errorKind))
    return undefined;
  if (!errorKind)
    return {
      message: `expected ${KIND_WORDS[expectError ?? 'either']}, got a result: ${preview(views.gist, 200)}`,
      mend: plan.howToExpectError ? FIX_SERVER : `${FIX_SERVER} If it should succeed, remove "expectError".`,
    };

  const code = child(views.error, 'code');
  const withCode = code === undefined ? '' : ` with code ${preview(code)}`;
  const got = `${KIND_WORDS[errorKind]}${withCode}: ${preview(child(views.error, 'message') ?? views.error, 500)}`;
  const received = abridge(views.error ?? null, 2000);
  if (!expectError)
    return { message: `The server answered with ${got}`, received, mend: adviceForError(plan, otherTools) };
  return {
    message: `expected ${KIND_WORDS[expectError]}, got ${got}`,
    received,
    mend:
      expectError === 'http'
        ? 'If that is what should happen, write "expectError": true.'
        : '"expectError": true takes either kind.',
  };
}

/** A mistyped tool name gives an error too, which a test that expects one would accept. */
export function typoWarning({ call, expectError }: Plan, views: Views, otherTools?: string[]): string | undefined {
  if (!otherTools || !expectError || expectError === 'unjudged' || !views.errorKind) return undefined;
  const name = String(toolNameOf(call));
  const near = nearest(name, otherTools);
  return near && `It expects an error from "${name}", which the server does not list. Did you mean "${near}"?`;
}
