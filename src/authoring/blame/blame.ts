// Whose fault it is that a call with made-up arguments failed. `generate` and `fuzz` both ask here.
import type { Views } from '../../expect/views.js';
import { asText } from '../../json/template.js';
import { child, type Json } from '../../json/value.js';
import type { JudgedCall } from '../../run/call-alone.js';
import { exceptionLine, type Sign, showsNetworkFailure, signIn } from './signs.js';
import { isUnflaggedError } from './unflagged.js';

const MOST_READ = 50_000;

export interface Blame {
  /** `route`: none matched a request. `reply`: a fake API answered, and the tool could not use that. */
  on: 'arguments' | 'route' | 'reply' | 'network' | 'server';
  /** The error, or what is wrong with the result. */
  said: string;
  /** It is there for `reply` too, since an unusable reply causes the same exceptions as a bug. */
  sign?: Sign;
  /** The error came as a successful result. */
  isUnflagged?: boolean;
}

export function errorTextOf({ error, payload, text = '' }: Views): string {
  const found = error ?? child(payload, 'error') ?? child(payload, 'message') ?? text;
  return asText(child(found, 'message') ?? found);
}

const NEEDS_CLIENT = /client\b.{0,60}(support|capabilit)|(elicitation|sampling|roots)\b.{0,30}not supported/i;

/** The server would have asked a question, but saw that this client answers none. */
export const needsClient = ({ errorKind, text = '' }: Views): boolean =>
  errorKind !== undefined && NEEDS_CLIENT.test(text.slice(0, MOST_READ));

export const requestsOf = ({ traffic }: JudgedCall): Json[] => [...(traffic?.received.values() ?? [])].flat();

function blameForError(views: Views, args: Json, wasAnswered: boolean): Blame {
  const text = (views.text ?? errorTextOf(views)).slice(0, MOST_READ);
  const said = (text.includes('Traceback') && exceptionLine(text)) || errorTextOf(views).slice(0, MOST_READ);
  if (showsNetworkFailure(text)) return { on: 'network', said };
  const sign = signIn(text, args);
  if (wasAnswered) return { on: 'reply', said, sign };
  return { on: sign ? 'server' : 'arguments', said, sign };
}

/** Undefined when the call succeeded, or got no reply at all and sent no unmatched request. */
export function blameFor(call: JudgedCall, args: Json, tool?: string): Blame | undefined {
  const { views, failures } = call.verdict;
  if (call.unmatched) return { on: 'route', said: call.unmatched.message };
  if (!views) return undefined;
  const wasAnswered = requestsOf(call).length > 0;
  const [failure] = failures;
  if (failure) {
    const said = failure.path ? `${failure.path}: ${failure.message}` : failure.message;
    return { on: wasAnswered ? 'reply' : 'server', said };
  }
  const isUnflagged = !views.errorKind && isUnflaggedError(views, args, tool);
  if (!views.errorKind && !isUnflagged) return undefined;
  return { ...blameForError(views, args, wasAnswered), isUnflagged };
}
