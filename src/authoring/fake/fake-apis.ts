// `--fake-apis`: it answers the requests that nothing else does, and remembers each tool's replies.

import { cached } from '../../cached.js';
import { stringifyJson } from '../../json/stringify.js';
import type { JsonObject } from '../../json/value.js';
import { CONFIG_NAME } from '../../suite/config.js';
import type { Surroundings } from '../../suite/model.js';
import type { Answer } from '../../world/upstreams/answer.js';
import type { Improviser } from '../../world/upstreams/options.js';
import type { SeenRequest } from '../../world/upstreams/request.js';
import type { WorldSpec } from '../../world/world.js';
import { isLogin } from '../writer/logins.js';
import { queryIn, sketchOfQuery } from './graphql.js';
import { Hosts } from './hosts.js';
import { renderBody } from './render.js';
import { type Answered, routesFor } from './routes.js';
import { findReplies, type Round } from './search.js';
import { type MadeReply, newSketch } from './sketch.js';
import { MadeUpVariables } from './variables/variables.js';
import { Watching } from './watching.js';

/** For all the rounds of one call. */
const SEARCH_MS = 20_000;
/** A call that sends more is most likely following links or pages without end. */
const MOST_REQUESTS = 100;

const NO_WORLD: WorldSpec = { file: CONFIG_NAME, upstreams: [], resolve: () => ({ upstreams: [] }) };

/** One tool, or the time outside calls, with the replies that have been worked out for it. */
interface Subject {
  args: JsonObject;
  replies: Map<string, MadeReply>;
  /** In the round that is running. */
  given: (Answered & { reply: MadeReply })[];
}

/** What a call or a start came to. */
export type Played<Outcome> = Pick<Round<Outcome>, 'outcome' | 'error' | 'isFinal'>;

const newSubject = (): Subject => ({ args: {}, replies: new Map(), given: [] });

/** Requests that differ only in an id have one shape of reply. */
function shapeKeyOf(upstream: string, request: SeenRequest): string {
  const path = request.path.replace(/[^/]*\d[^/]*/g, '*');
  return [upstream, request.method, path, queryIn(request)].join(' ');
}

export class FakeApis implements Improviser {
  readonly variables = new MadeUpVariables();
  /** The user's files to which hosts or variables have been added. */
  readonly editedFiles = new Set<string>();
  readonly #hosts: Hosts;
  readonly #subjects = new Map<string, Subject>();
  readonly #outside = newSubject();
  /** The latest for each shape, of any tool. */
  readonly #latest = new Map<string, MadeReply>();
  /** The latest request for a token at each address. Any test may be the first to send it. */
  readonly #logins = new Map<string, Answered>();
  #current?: Subject;
  #watching?: Watching;
  #wasCutShort = false;

  /** `upstreams` are the names that the user has given. `onCall` is told the name of each call's test. */
  constructor(
    upstreams: string[],
    private readonly onCall: (name: string) => void,
  ) {
    this.#hosts = new Hosts(upstreams);
  }

  get isLearning(): boolean {
    return this.#watching !== undefined;
  }

  /** The last search ended with a crash or a hang that a probe may have caused. A new server may get further. */
  get wasCutShort(): boolean {
    return this.isLearning && this.#wasCutShort;
  }

  /** Since the last time, as far as the watcher can tell. */
  variablesRead(): string[] {
    return this.#watching?.variablesRead() ?? [];
  }

  upstreamAt(origin: string): string {
    return this.#hosts.nameOf(origin);
  }

  answer(upstream: string, request: SeenRequest): Answer | undefined {
    const subject = this.#current ?? this.#outside;
    if (subject.given.length >= MOST_REQUESTS) return undefined;
    const key = shapeKeyOf(upstream, request);
    const reply = cached(subject.replies, key, () => this.#replyTo(request, key));
    const { status } = reply;
    const json = renderBody(reply, request, subject.args);
    const response: JsonObject = status === 204 ? { status } : { ...(status !== 200 && { status }), json };
    subject.given.push({ upstream, request, response, reply });
    if (isLogin(request) && !this.#watching) this.#logins.set(key, { upstream, request, response });
    const text = this.#watching?.mark(stringifyJson(json), reply) ?? stringifyJson(json);
    return { status, headers: { 'content-type': 'application/json' }, text };
  }

  /** With a world in any case, and with the watcher while replies are being looked for. */
  around(surroundings: Surroundings): Surroundings {
    const { server } = surroundings;
    const world = { ...(surroundings.world ?? NO_WORLD), improviser: this };
    const own = server.process;
    if (!own || !this.#watching) return { ...surroundings, world };
    const env = { ...own.env, ...this.#watching.environment({ ...process.env, ...own.env }) };
    return { ...surroundings, world, server: { ...server, process: { ...own, env } } };
  }

  /** Starts the server until it accepts the replies to what it asks while starting. */
  start<Outcome>(play: () => Promise<Played<Outcome>>): Promise<Outcome> {
    return this.#find(this.#outside, play);
  }

  /** Makes the call until the tool accepts its replies. Gives the last outcome, with the routes that lead to it. */
  async call<Outcome>(name: string, args: JsonObject, play: () => Promise<Played<Outcome>>) {
    const subject = cached(this.#subjects, name, newSubject);
    this.onCall(name);
    subject.args = args;
    this.#current = subject;
    try {
      return await this.#find(subject, async () => {
        const played = await play();
        return { ...played, outcome: { ...played.outcome, routes: routesFor(subject.given) } };
      });
    } finally {
      this.#current = undefined;
    }
  }

  /** Only during this work are servers watched and replies changed. */
  async whileLearning<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#watching = new Watching();
    try {
      return await work();
    } finally {
      this.#watching.close();
      this.#watching = undefined;
    }
  }

  /** The `upstreams` that a config needs: each host, and the routes for what is asked outside calls. */
  get upstreams(): JsonObject {
    const upstreams = new Map(
      [...this.#hosts.found].map(([url, name]) => [name, { url, intercept: true } as JsonObject]),
    );
    for (const [name, routes] of Object.entries(routesFor([...this.#outside.given, ...this.#logins.values()])))
      upstreams.set(name, { ...upstreams.get(name), routes });
    return Object.fromEntries(upstreams);
  }

  /** Tools share the reply to a GraphQL query. Elsewhere, one address may give each tool another shape. */
  #replyTo(request: SeenRequest, key: string): MadeReply {
    const known = this.#latest.get(key);
    if (known && (known.isClosed || !this.#watching)) return known;
    const ofQuery = sketchOfQuery(request);
    const reply = {
      status: 200,
      method: request.method,
      path: request.path,
      body: ofQuery ?? newSketch(),
      isClosed: ofQuery !== undefined,
      sources: new Map(),
    };
    this.#latest.set(key, reply);
    return reply;
  }

  async #find<Outcome>(subject: Subject, play: () => Promise<Played<Outcome>>): Promise<Outcome> {
    const watching = this.#watching;
    subject.given = [];
    if (!watching) return (await play()).outcome;
    async function round(): Promise<Round<Outcome>> {
      subject.given = [];
      const played = await play();
      const replies = [...new Set(subject.given.map(({ reply }) => reply))];
      return { ...played, ...(watching as Watching).takeNotes(), replies };
    }
    const { outcome, isFinal, wasProbed } = await findReplies(round, subject.args, performance.now() + SEARCH_MS);
    this.#wasCutShort = isFinal && wasProbed;
    return outcome;
  }
}
