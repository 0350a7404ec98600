// What the upstreams got during one test, and the verdict on it.
import { evaluate, type MatchContext } from '../../expect/evaluate.js';
import { toFailures } from '../../expect/failures.js';
import { formatPath, type Selector } from '../../json/path.js';
import { preview } from '../../json/preview.js';
import type { Json } from '../../json/value.js';
import type { Failure } from '../../results.js';
import { formatSize } from '../../text/quantity.js';
import { someOf } from '../../text/words.js';
import type { Sighting } from '../model.js';
import { shownRequest, withoutCredentials } from './credentials.js';
import type { Arrival, SeenRequest } from './request.js';
import { placeOf, type Route } from './routes.js';
import type { UpstreamCheck, UpstreamChecks } from './spec.js';
import { pathOfUpstream, titleOf } from './unmatched.js';

const MOST_REQUESTS = 10_000;
const MOST_BYTES = 64 * 2 ** 20;
const MOST_UNEXPECTED = 10;
const UNUSED_ADVICE = 'A test must use each of its own routes. Fix the route, or move it to the top of the suite.';

export interface UpstreamSighting extends Sighting {
  /** The requests by upstream, with secrets masked and with placeholders for paths and addresses. */
  readonly received: Map<string, Json[]>;
}

/** How a request got its answer. */
export interface Handling {
  /** All that could have taken it, in order. */
  routes: Route[];
  /** Without one, it was left to the recording. */
  route?: Route;
  ignore: Selector[];
}

/** What one upstream got, with its secrets, and what the test asks of it. */
export interface UpstreamTraffic {
  name: string;
  check?: UpstreamCheck;
  requests: SeenRequest[];
  handlings: WeakMap<SeenRequest, Handling>;
}

interface Log {
  requests: SeenRequest[];
  bytes: number;
  hasOverflowed: boolean;
}

const newLog = (): Log => ({ requests: [], bytes: 0, hasOverflowed: false });

const adviceForHang = (request: SeenRequest) =>
  `The server was still waiting for ${titleOf(request)}, which a route with "fail": "hang" never answers.\n` +
  `Give the server's own requests a time limit that is shorter than the test's "timeout".`;

const adviceForForwarded = (request: SeenRequest, upstream: string) =>
  `The real service of ${pathOfUpstream(upstream)} had not finished its answer to ${titleOf(request)}.\n` +
  'If it is slow, raise "timeout". If it is a stream that never ends, the server must stop reading it, or write a route for it.';

async function judgeReceived(name: string, check: UpstreamCheck, log: Log, context: MatchContext): Promise<Failure[]> {
  if (!check.received) return [];
  const path = ['upstreams', name, 'received'];
  if (log.hasOverflowed) {
    const limits = `${MOST_REQUESTS.toLocaleString('en')} requests, ${formatSize(MOST_BYTES)} of bodies`;
    const message = `cannot be checked: more came during the test than is kept (${limits})`;
    return [{ path: formatPath(path), message, mend: 'Split the test, or remove "received".' }];
  }
  return withoutCredentials(toFailures(await evaluate(check.received, log.requests, context), path), log.requests);
}

export class Traffic {
  readonly checks: UpstreamChecks;
  /** The requests that a route leaves unanswered, while the server still waits for them. */
  readonly hanging = new Set<SeenRequest>();
  /** The requests that the real service is still answering, with the name of their upstream. */
  readonly forwarded = new Map<SeenRequest, string>();
  readonly handlings = new WeakMap<SeenRequest, Handling>();
  readonly #logs = new Map<string, Log>();
  readonly #uses: WeakMap<Route, number>;
  readonly #clean: (text: string) => string;
  readonly #unexpected: Failure[] = [];
  #toldCount = 0;

  /** `uses` counts the answers of each route. `clean` makes a text fit to be shown. */
  constructor(checks: UpstreamChecks, uses: WeakMap<Route, number>, clean: (text: string) => string) {
    this.checks = checks;
    this.#uses = uses;
    this.#clean = clean;
  }

  /** The requests so far, by upstream. */
  get sent(): Map<string, SeenRequest[]> {
    return new Map([...this.#logs].map(([name, { requests }]) => [name, [...requests]]));
  }

  addRequest(upstream: string, { seen, bytes }: Arrival): void {
    const log = this.#logs.get(upstream) ?? newLog();
    this.#logs.set(upstream, log);
    log.bytes += bytes.length;
    log.hasOverflowed ||= log.requests.length === MOST_REQUESTS || log.bytes > MOST_BYTES;
    if (!log.hasOverflowed) log.requests.push(seen);
  }

  /** A server that tries again would repeat the same failure. */
  addUnexpected(failure: Failure): void {
    const isRepeat = this.#unexpected
      .slice(this.#toldCount)
      .some(({ path, message }) => path === failure.path && message === failure.message);
    if (!isRepeat && this.#unexpected.length - this.#toldCount < MOST_UNEXPECTED) this.#unexpected.push(failure);
  }

  /** The failures that no sighting has had. */
  takeUntold(): Failure[] {
    return this.#unexpected.splice(this.#toldCount);
  }

  look(): UpstreamSighting {
    const logs = new Map([...this.#logs].map(([name, log]) => [name, { ...log, requests: [...log.requests] }]));
    const unexpected = [...this.#unexpected];
    this.#toldCount = unexpected.length;
    const checks = [...this.checks].map(([name, check]) => {
      const log = logs.get(name) ?? newLog();
      return { name, check, log, unused: this.#unusedRoutes(name, check, log) };
    });
    const show = (request: SeenRequest) => shownRequest(request, this.#clean);
    const [hanging] = this.hanging;
    const [forwarded] = this.forwarded;
    const timeoutAdvice = hanging
      ? adviceForHang(show(hanging))
      : forwarded && adviceForForwarded(show(forwarded[0]), forwarded[1]);
    const { handlings } = this;
    return {
      upstreams: [...logs].map(([name, { requests }]) => ({ name, check: this.checks.get(name), requests, handlings })),
      get received() {
        return new Map([...logs].map(([name, { requests }]) => [name, requests.map(show)]));
      },
      async judge(matchContext) {
        const failures: Failure[] = [];
        for (const { name, check, log, unused } of checks)
          failures.push(...unused, ...(await judgeReceived(name, check, log, matchContext())));
        return { unexpected, failures, timeoutAdvice };
      },
    };
  }

  #unusedRoutes(name: string, { routes }: UpstreamCheck, { requests }: Log): Failure[] {
    return routes.flatMap((route, index) => {
      if (this.#uses.has(route)) return [];
      const sent = [...new Set(requests.map((request) => titleOf(shownRequest(request, this.#clean))))];
      const seen = sent.length === 0 ? 'No request arrived during the test.' : `The server sent ${someOf(sent, 5)}.`;
      const wanted = route.request ? `It takes ${preview(route.request.root.source, 300)}.` : 'It takes any request.';
      return {
        path: formatPath(['upstreams', name, 'routes', index]),
        message: `the route ${placeOf(route)} was never used`,
        mend: [wanted, seen, UNUSED_ADVICE].join('\n'),
      };
    });
  }
}
