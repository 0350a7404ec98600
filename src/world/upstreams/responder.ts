// Answers the requests that arrive during one test, or outside all tests.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { evaluate } from '../../expect/evaluate.js';
import { toFailures } from '../../expect/failures.js';
import { codeOf, messageOf } from '../../problem.js';
import type { Failure } from '../../results.js';
import { type Answer, send } from './answer.js';
import { shownRequest, withoutCredentials } from './credentials.js';
import { restoreResponse, type Service } from './exchange.js';
import type { Destination } from './links.js';
import type { UpstreamOptions } from './options.js';
import { Relay } from './relay.js';
import { type Arrival, pathOf, readArrival, type SeenRequest } from './request.js';
import { placeOf, type Route } from './routes.js';
import type { UpstreamChecks, UpstreamSpec } from './spec.js';
import { comparableRequest, ServiceError, Tape } from './tape.js';
import { type Handling, Traffic } from './traffic.js';
import { explainUnmatched, type Miss, pathOfUpstream, titleOf } from './unmatched.js';

export interface Call {
  spec: UpstreamSpec;
  /** Where the server thinks that the service is. */
  address: string;
  /** The path and the query after that address. */
  target: string;
  request: IncomingMessage;
  response: ServerResponse;
  /** Called when an answer links to an address outside the base path of `url`. */
  onLinkOutside(): void;
}

interface Setting {
  label: string | undefined;
  checks: UpstreamChecks | undefined;
  /** How often each route has answered. The suite's routes count across tests. */
  uses: WeakMap<Route, number>;
  earlierKeys: ReadonlySet<string>;
}

/** What to do with a request. A function passes on the real service's answer, which may take long. */
type Decision = Route['action'] | (() => Promise<void>);

const refusal = (status: number, message: string): Answer => ({
  status,
  headers: {},
  json: { message: `mcp-jest: ${message}` },
});

export class Responder {
  readonly traffic: Traffic;
  readonly tape: Tape;
  readonly #options: UpstreamOptions;
  readonly #uses: WeakMap<Route, number>;
  readonly #deciding = new Set<Promise<Decision>>();
  /** Where failures go. After the test has ended, they are told with the next one. */
  #listener: Traffic;

  constructor({ label, checks = new Map(), uses, earlierKeys }: Setting, options: UpstreamOptions) {
    this.#options = options;
    this.#uses = uses;
    this.traffic = new Traffic(checks, uses, this.#clean);
    this.tape = new Tape(label, earlierKeys, options);
    this.#listener = this.traffic;
  }

  /** Waits until each request that has arrived has its route, or is known to have none. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.#deciding);
  }

  report(failure: Failure): void {
    this.#listener.addUnexpected(failure);
  }

  end(next: Traffic): void {
    this.tape.end();
    this.#listener = next;
    for (const failure of this.traffic.takeUntold()) this.report(failure);
  }

  /** Never rejects. */
  async respond(call: Call): Promise<void> {
    const { request, response } = call;
    try {
      const arrival = await readArrival(request, call.target);
      this.traffic.addRequest(call.spec.name, arrival);
      const deciding = this.#decide(arrival, call);
      this.#deciding.add(deciding);
      const decision = await deciding.finally(() => this.#deciding.delete(deciding));
      if (decision === 'reset') response.socket?.resetAndDestroy();
      else if (decision === 'hang') this.#hang(arrival.seen, response);
      else if (typeof decision === 'function') await decision();
      else await send(decision, response);
    } catch (error) {
      this.#giveUp(error, call);
    }
  }

  readonly #clean = (text: string): string => this.#options.secrets.mask(this.#options.hide(text));

  #hang(request: SeenRequest, response: ServerResponse): void {
    if (response.destroyed) return;
    this.traffic.hanging.add(request);
    response.once('close', () => this.traffic.hanging.delete(request));
  }

  #giveUp(error: unknown, { spec, target, request, response }: Call): void {
    const isUnreachable = error instanceof ServiceError;
    // The server gave up on its own request, which is no fault of the upstream's.
    if (isUnreachable ? response.destroyed : codeOf(error) === 'ECONNRESET') return;
    const title = titleOf({ method: request.method, path: this.#clean(pathOf(target)) });
    const outcome = isUnreachable ? `could not be recorded from ${spec.url}` : 'could not be answered';
    this.report({
      path: pathOfUpstream(spec.name),
      message: `${title} ${outcome}: ${messageOf(error)}`,
      mend: isUnreachable ? 'Check "url" and the network. This test keeps the recording that it had.' : undefined,
    });
    // The rest of a refused body is never read, so the connection cannot carry another request.
    if (response.headersSent || !request.complete) response.destroy();
    else response.writeHead(isUnreachable ? 502 : 500, { connection: 'close' }).end();
  }

  async #decide(arrival: Arrival, call: Call): Promise<Decision> {
    const { name, ignore } = call.spec;
    const routes = [...(this.traffic.checks.get(name)?.routes ?? []), ...call.spec.routes];
    const handling: Handling = { routes, ignore };
    this.traffic.handlings.set(arrival.seen, handling);
    const misses: Miss[] = [];
    for (const route of routes) {
      const verdict = route.request
        ? await evaluate(route.request, arrival.seen, this.#options.matchContext())
        : { mismatches: [], isBroken: false, seen: arrival.seen };
      if (verdict.isBroken) return this.#refuseBroken({ route, verdict }, name, arrival.seen);
      const uses = this.#uses.get(route) ?? 0;
      if (verdict.mismatches.length === 0 && uses < route.times) {
        this.#uses.set(route, uses + 1);
        handling.route = route;
        if (call.spec.url) this.tape.passOver(arrival.seen, name);
        return route.action;
      }
      misses.push({ route, verdict });
    }
    return (
      this.#fromTape(arrival, call) ??
      this.#options.improviser?.answer(name, arrival.seen) ??
      this.#refuseUnmatched(arrival.steady, call.spec, misses)
    );
  }

  #serviceOf({ name, url }: UpstreamSpec): Service | undefined {
    return url === undefined ? undefined : { name, url, hide: this.#options.hide };
  }

  #fromTape(arrival: Arrival, { spec, address, response, onLinkOutside }: Call): Decision | undefined {
    const service = this.#serviceOf(spec);
    if (!service) return undefined;
    const destination = { ...service, address, onOutside: onLinkOutside };
    if (this.#options.recording.records) return () => this.#record(arrival, destination, response);
    const replay = (request: SeenRequest) => this.tape.replay(request, service, spec.ignore);
    // Older recordings hold a multipart body with the boundary that it was sent with.
    const stored = replay(arrival.steady) ?? (arrival.steady === arrival.seen ? undefined : replay(arrival.seen));
    return stored && restoreResponse(stored, destination, this.#options.variables);
  }

  async #record(arrival: Arrival, service: Service & Destination, response: ServerResponse): Promise<void> {
    const relay = new Relay(response, service);
    this.traffic.forwarded.set(arrival.seen, service.name);
    const stored = await this.tape.record(arrival, service, relay).finally(() => {
      relay.stop();
      this.traffic.forwarded.delete(arrival.seen);
    });
    if (relay.hasBegun) response.end();
    else await send(restoreResponse(stored, service, this.#options.variables), response);
  }

  #refuseBroken({ route, verdict }: Miss, upstream: string, seen: SeenRequest): Answer {
    const message = `the route ${placeOf(route)} could not be matched`;
    for (const failure of withoutCredentials(toFailures(verdict), [seen]))
      this.report({ ...failure, path: pathOfUpstream(upstream), message: `${message}: ${failure.message}` });
    return refusal(500, message);
  }

  #refuseUnmatched(seen: SeenRequest, spec: UpstreamSpec, misses: Miss[]): Answer {
    const service = this.#serviceOf(spec);
    const request = shownRequest(seen, this.#clean);
    const recorded = service && {
      file: this.#options.recording.file,
      exchanges: this.tape.exchangesWith(spec.name),
      request: comparableRequest(seen, service),
      ignore: spec.ignore,
    };
    const failure = explainUnmatched({ upstream: spec.name, request, misses, recorded });
    for (const masked of withoutCredentials([failure], [seen])) this.report(masked);
    return refusal(501, `no route matches ${titleOf(request)}`);
  }
}
