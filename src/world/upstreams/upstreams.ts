// The fake APIs around one server: it listens, hands each request to the test that is running, and stops.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { groupBy } from '../../group-by.js';
import { describeProblem, InputError } from '../../problem.js';
import type { Failure } from '../../results.js';
import { serveOnLoopback } from '../loopback.js';
import { type Watch, WorldFailure } from '../model.js';
import { basePathOf, ORIGIN_PATH } from './links.js';
import type { UpstreamOptions } from './options.js';
import type { Recording } from './recording.js';
import { HOW_TO_REPLACE } from './recording-file.js';
import { pathOf, type SeenRequest } from './request.js';
import { type Call, Responder } from './responder.js';
import type { Route } from './routes.js';
import type { UpstreamChecks, UpstreamSpec } from './spec.js';
import type { UpstreamSighting } from './traffic.js';

interface UpstreamWatch extends Watch {
  look(): Promise<UpstreamSighting>;
  end(): void;
}

/** A damaged recording stops the suite before anything is sent, so that recording never writes over it. */
function checkRecording(recording: Recording): void {
  try {
    recording.read();
  } catch (error) {
    const problem = error instanceof InputError ? error.problems[0] : undefined;
    if (!problem) throw error;
    const message = describeProblem({ ...problem, mend: undefined });
    throw new WorldFailure({ message, mend: /version \d/.test(problem.message) ? problem.mend : HOW_TO_REPLACE });
  }
}

const outsideTests = (failure: Failure): Failure => ({
  ...failure,
  message: `${failure.message} (while no test was running)`,
});

export class Upstreams {
  /** By name, with no slash at the end. */
  readonly addresses = new Map<string, string>();
  /** The variables that lead a server to the intercepting proxy. */
  readonly env: Record<string, string> = {};
  readonly #options: UpstreamOptions;
  readonly #specs = new Map<string, UpstreamSpec>();
  readonly #servers: { close(): Promise<void> }[] = [];
  readonly #uses = new WeakMap<Route, number>();
  readonly #earlierKeys = new Set<string>();
  /** The upstreams whose answers have led out of their base path. They also take the rest of their origin. */
  readonly #linkedOutside = new Set<string>();
  readonly #responding = new Set<Promise<void>>();
  readonly #idle: Responder;
  #running: Responder[] = [];

  private constructor(options: UpstreamOptions) {
    this.#options = options;
    this.#idle = this.#newResponder(undefined, undefined);
  }

  /** Throws a WorldFailure when the recording cannot be read. */
  static async start(specs: UpstreamSpec[], options: UpstreamOptions): Promise<Upstreams> {
    if (specs.some(({ url }) => url)) checkRecording(options.recording);
    const upstreams = new Upstreams(options);
    upstreams.setRoutes(specs);
    try {
      for (const { name } of specs) await upstreams.#listen(name);
      await upstreams.#intercept(specs.filter(({ intercepts }) => intercepts));
    } catch (error) {
      await upstreams.close();
      throw error;
    }
    return upstreams;
  }

  /** The same upstreams, read again now that all variables have values. */
  setRoutes(specs: UpstreamSpec[]): void {
    for (const spec of specs) this.#specs.set(spec.name, spec);
  }

  /** The requests that have arrived while no test was running, by upstream. */
  get sentOutsideTests(): Map<string, SeenRequest[]> {
    return this.#idle.traffic.sent;
  }

  /** `label` is the test's key in the recording. */
  watch(label: string, checks: UpstreamChecks | undefined): UpstreamWatch {
    const responder = this.#newResponder(label, checks);
    for (const route of [...(checks?.values() ?? [])].flatMap(({ routes }) => routes)) this.#uses.delete(route);
    this.#running.push(responder);
    return {
      look: async () => {
        await Promise.all([responder.settled(), this.#idle.settled()]);
        for (const failure of this.#idle.traffic.takeUntold()) responder.traffic.addUnexpected(outsideTests(failure));
        return responder.traffic.look();
      },
      end: () => {
        this.#running = this.#running.filter((each) => each !== responder);
        this.#earlierKeys.add(this.#options.recording.keyOf(label));
        responder.end(this.#idle.traffic);
      },
    };
  }

  /** Ends every connection. Returns the failures that no test has told. */
  async close(): Promise<Failure[]> {
    await this.#idle.settled();
    await Promise.all(this.#servers.splice(0).map((server) => server.close()));
    // A stream that was still open joins the recording only now.
    await Promise.all(this.#responding);
    this.#idle.tape.end();
    return this.#idle.traffic.takeUntold().map(outsideTests);
  }

  get #current(): Responder {
    return this.#running.at(-1) ?? this.#idle;
  }

  #newResponder(label: string | undefined, checks: UpstreamChecks | undefined): Responder {
    return new Responder({ label, checks, uses: this.#uses, earlierKeys: this.#earlierKeys }, this.#options);
  }

  #respond(name: string, call: Omit<Call, 'spec' | 'onLinkOutside'>): void {
    const onLinkOutside = () => this.#linkedOutside.add(name);
    const responding = this.#current.respond({ ...call, spec: this.#specs.get(name) as UpstreamSpec, onLinkOutside });
    this.#responding.add(responding);
    void responding.then(() => this.#responding.delete(responding));
  }

  async #listen(name: string): Promise<void> {
    const server = await serveOnLoopback((request, response) =>
      this.#respond(name, { address: server.address, target: request.url ?? '/', request, response }),
    );
    this.#servers.push(server);
    this.addresses.set(name, server.address);
  }

  async #intercept(specs: UpstreamSpec[]): Promise<void> {
    const { improviser } = this.#options;
    if (specs.length === 0 && !improviser) return;
    const { startProxy } = await import('../intercept/proxy.js');
    const longestFirst = specs.toSorted((a, b) => basePathOf(b.url).length - basePathOf(a.url).length);
    const targetAt = (origin: string, sharing: UpstreamSpec[]) => ({
      origin,
      handle: (request: IncomingMessage, response: ServerResponse) =>
        this.#handleIntercepted(origin, sharing, request, response),
    });
    const targets = [...groupBy(longestFirst, ({ url = '' }) => new URL(url).origin)].map((each) => targetAt(...each));
    const adopt = improviser && ((url: string) => targetAt(url, [this.#add(improviser.upstreamAt(url), url)]));
    const proxy = await startProxy(targets, (target) => this.#refuse(target), adopt);
    Object.assign(this.env, proxy.env);
    this.#servers.push(proxy);
  }

  #add(name: string, url: string): UpstreamSpec {
    const spec = { name, url, routes: [], intercepts: true, ignore: [], inputs: [] };
    this.#specs.set(name, spec);
    return spec;
  }

  /** Routes see the path after the base path of `url`, as they do when the server calls the upstream's own address. */
  #handleIntercepted(origin: string, specs: UpstreamSpec[], request: IncomingMessage, response: ServerResponse): void {
    const whole = request.url ?? '/';
    const within = specs.find((spec) => `${pathOf(whole)}/`.startsWith(`${basePathOf(spec.url)}/`));
    const found = within ?? specs.find(({ name }) => this.#linkedOutside.has(name));
    if (!found) {
      this.#refuse(origin + pathOf(whole));
      response.writeHead(501).end();
      return;
    }
    const target = within ? whole.slice(basePathOf(found.url).length) : ORIGIN_PATH + whole;
    this.#respond(found.name, { address: found.url ?? '', target, request, response });
  }

  #refuse(target: string): void {
    this.#current.report({
      path: 'upstreams',
      message: `the server tried to reach ${this.#options.secrets.mask(target)}, which no upstream intercepts`,
      mend: 'The request was refused. If the server should make it, add an upstream with that "url" and "intercept": true.',
    });
  }
}
