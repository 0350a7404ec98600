// Whether an HTTP server keeps two clients apart.
import type { Connection } from '../../connection/connection.js';
import { type Exchange, errorOf, resultOf, ServerFailure, type Warning } from '../../connection/model.js';
import { pause } from '../../deadline.js';
import type { Find, RuleId } from '../rules.js';
import { harmlessRequest, NO_SUCH_METHOD, outcomeOf } from './probing.js';
import { besides, listRequest, type Visiting, type Visitors, withVisitors } from './visitors.js';

/** Far above the ids that a connection picks for itself. */
const IDS = { alone: 7_000_001, afterSecond: 7_000_002, second: 7_000_003, control: 7_000_004, shared: 7_000_010 };
/** How long after the slower request the quicker one is sent, in each round. */
const LAGS_MS = [0, 1, 5, 25];
/** Credentials that have stopped working, or a rate limit that is not told by the status. */
const OTHER_CAUSE = /\bHTTP 40[13]\b|\bOAuth\b|rate.?limit|too many requests/i;
const FIX = 'Give each session its own server object and transport, or each request if there are no sessions.';

interface Suspicion {
  id: RuleId;
  what: string;
  /** What the server said or did. */
  detail?: string;
  /** A reply was seen to reach the wrong client, which no bad luck explains. */
  isProven?: boolean;
}

/** What tells the reply to one method from the reply to another. */
function shapeOf(exchange: Exchange): string | undefined {
  if (exchange.fault) return undefined;
  const result = resultOf(exchange);
  return result ? `result ${Object.keys(result).sort()}` : `error ${errorOf(exchange)?.code}`;
}

const refused = (when: string, reason: string): Suspicion => ({
  id: 'second-client-refused',
  what: `A second client could not connect ${when}.`,
  detail: reason,
});

const reasonOf = ({ message }: ServerFailure) => message.replace(/^The server did not start.*?\. /, '');

const crossed = (what: string): Suspicion => ({
  id: 'replies-crossed',
  what: `${what} So one user can be given another's data.`,
  isProven: true,
});

/** Both clients send a request with the same id at once, as real clients do, since each counts from the start. */
async function sendTogether(visitors: Visitors, first: Connection, second: Connection, quickShape: string) {
  const quick = harmlessRequest(first);
  const slow = listRequest(second) ?? { method: NO_SUCH_METHOD, params: {} };
  const slowShape = shapeOf(await visitors.ask(second, slow, IDS.second));
  if (!slowShape || slowShape === quickShape) return undefined;
  // The slower one goes first, so that it is still being served when the other arrives.
  const both = (slowId: number, quickId: number, lag = 0) =>
    Promise.all([visitors.ask(second, slow, slowId), pause(lag).then(() => visitors.ask(first, quick, quickId))]);
  if ((await both(IDS.control, IDS.control + 1)).some(({ fault }) => fault)) return undefined;
  const sent = `Two clients sent ${slow.method} and ${quick.method} at once, with the same request id.`;
  for (const [round, lag] of LAGS_MS.entries()) {
    const [toSlow, toQuick] = await both(IDS.shared + round, IDS.shared + round, lag);
    if (shapeOf(toSlow) === quickShape || shapeOf(toQuick) === slowShape)
      return crossed(`${sent} One was given the reply to the other.`);
    const fault = toSlow.fault ?? toQuick.fault;
    if (!fault) continue;
    const what = `${sent} One got no reply, though both did with different ids.`;
    return fault.status ? undefined : ({ id: 'replies-crossed', what, detail: fault.message } satisfies Suspicion);
  }
  return undefined;
}

async function whyRefused(visitors: Visitors, first: Connection, failure: ServerFailure) {
  const { fault } = await visitors.ask(first, harmlessRequest(first), IDS.control);
  // A server that is slow for both is busy.
  if (fault?.unanswered) return undefined;
  const stderr = first.isOpen ? '' : (await first.recentStderr()).trim().slice(-1000);
  const said = [reasonOf(failure), first.ending, stderr];
  return refused('while the first was connected', said.filter(Boolean).join('\n'));
}

async function meet(visitors: Visitors, first: Connection): Promise<Suspicion | undefined> {
  const request = harmlessRequest(first);
  const usual = shapeOf(await visitors.ask(first, request, IDS.alone));
  if (!usual) return undefined;
  const stray = new AbortController();
  const strayed = new Promise<undefined>((resolve) => stray.signal.addEventListener('abort', () => resolve(undefined)));
  const warn = ({ kind, message }: Warning) => {
    if (kind === 'unknown-id' && message.includes(`(${IDS.afterSecond})`)) stray.abort();
  };
  const second = await visitors.open(besides(first), { warn });
  if (second instanceof ServerFailure) return whyRefused(visitors, first, second);

  const after = await Promise.race([visitors.ask(first, request, IDS.afterSecond), strayed]);
  // This also gives a reply that was sent to both clients the time to arrive.
  const isSecondServed = after && shapeOf(await visitors.ask(second, request, IDS.alone)) === usual;
  if (!after || stray.signal.aborted)
    return crossed(`The reply to the first client's ${request.method} was sent to the second client.`);
  if (!isSecondServed) return undefined;
  if (shapeOf(after) === usual) return sendTogether(visitors, first, second, usual);
  const what = `Once a second client had connected, the first one's ${request.method} failed.`;
  return { id: 'session-dropped', what, detail: outcomeOf(after) };
}

/** Unless we have just started the server, the other checks were its first client. */
function whyNotAgain({ spec }: Visiting, failure: ServerFailure): Suspicion | undefined {
  const isSlow = failure.message.startsWith('The server did not start within');
  return spec.process || isSlow ? undefined : refused('after the first had left', reasonOf(failure));
}

function attempt(visiting: Visiting): Promise<Suspicion | undefined> {
  return withVisitors(visiting, async (visitors) => {
    const first = await visitors.open(visiting.spec);
    const suspicion = first instanceof ServerFailure ? whyNotAgain(visiting, first) : await meet(visitors, first);
    if (!suspicion) return undefined;
    const hasOtherCause = visitors.wasBusy || OTHER_CAUSE.test(suspicion.detail ?? '');
    return suspicion.isProven || !hasOtherCause ? suspicion : undefined;
  });
}

export async function probeTwoClients(visiting: Visiting, find: Find): Promise<void> {
  const suspicion = await attempt(visiting);
  if (!suspicion) return;
  if (!suspicion.isProven && (await attempt(visiting))?.id !== suspicion.id) return;
  if (visiting.options.signal?.aborted) return;
  const { id, what, detail } = suspicion;
  find(id, 'two clients', [`${what} ${FIX}`, detail].filter(Boolean).join('\n'));
}
