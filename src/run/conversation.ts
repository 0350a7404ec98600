import type { Connection } from '../connection/connection.js';
import {
  CLIENT_METHODS,
  type ClientCapability,
  METHOD_NOT_FOUND,
  type Reply,
  type Request,
} from '../connection/model.js';
import { happensWithin, pause } from '../deadline.js';
import { evaluate, type MatchContext } from '../expect/evaluate.js';
import { toFailures } from '../expect/failures.js';
import { preview } from '../json/preview.js';
import { child, deepEqual, descend, type Json, type JsonObject, objectOr } from '../json/value.js';
import type { Failure } from '../results.js';
import type { ClientScript } from '../suite/model.js';

/** How long a server gets to ask for roots before the test goes on without that. */
const ASKS_FOR_ROOTS_MS = 100;
/** Some servers ask on a timer. A test that would fail for want of the request waits this long after its call. */
const ASKS_LATE_MS = 2000;
/** The protocol has no way to learn when a server has applied the roots, so the test waits this long. */
const TAKES_ROOTS_MS = 50;

const REFUSAL = { error: { code: METHOD_NOT_FOUND, message: 'The test has no answer to this request' } };

const ASKED_LATE = {
  message: 'The server asked for roots only after it had answered this call.',
  mend: 'If the call needs them, give the test "retry": {"attempts": 2}.',
};

type Question = 'elicitation' | 'sampling';

/** What went wrong while the server asked its questions. */
export interface ConversationLog {
  failures: Failure[];
  unusedAnswers: Failure[];
  sawUnscriptedRequest: boolean;
  /** The test scripts roots, and the server had not asked for them by the end of the call. */
  lacksRoots?: boolean;
  /** Shown only if the reply is wrong, which it may explain. */
  lateRoots?: Failure;
}

/** The conversation of the test that is running. */
interface Turn extends ConversationLog {
  script: ClientScript | undefined;
  /** How often the call is made. The script starts again for each. */
  calls: number;
  asked: Record<Question, number>;
  matchContext(): MatchContext;
}

function withDefaults(reply: JsonObject, params: Json): JsonObject {
  if (reply.action !== 'accept') return reply;
  const fields = Object.entries(objectOr(descend(params, 'requestedSchema', 'properties')));
  const defaults = fields.map(([name, schema]) => [name, child(schema, 'default')]);
  const given = Object.fromEntries(defaults.filter(([, value]) => value !== undefined));
  return { ...reply, content: { ...given, ...objectOr(reply.content) } };
}

/** Gives nothing when the script has no answer left. */
async function answerFromScript(kind: Question, params: Json, turn: Turn): Promise<Reply | undefined> {
  const answers = turn.script?.[kind] ?? [];
  const count = turn.asked[kind]++;
  const index = count % answers.length;
  const entry = count < answers.length * turn.calls ? answers[index] : undefined;
  if (!entry) return undefined;
  const verdict = entry.expect && (await evaluate(entry.expect, params, turn.matchContext()));
  if (verdict) turn.failures.push(...toFailures(verdict, ['client', kind, index]));
  return { result: entry.usesDefaults ? withDefaults(entry.reply, params) : entry.reply };
}

/** The client's side of a connection: it answers from the script of the test that is running. */
export class Conversation {
  readonly capabilities: ClientCapability[];
  #roots: Json[] | undefined;
  #hasGivenRoots = false;
  #hasWaited = false;
  #hasWaitedInVain = false;
  #onGivenRoots = () => {};
  #turn?: Turn;

  /** Only what some script answers is declared, since servers offer tools by what the client can do. */
  constructor(
    scripts: ClientScript[],
    private readonly warn: (message: string) => void,
  ) {
    this.capabilities = [...CLIENT_METHODS.values()].filter((kind) => scripts.some((script) => script[kind]));
    this.#roots = scripts.find(({ roots }) => roots)?.roots;
  }

  /** A server with a session asks for roots when it likes: after the handshake, and when told that they changed. */
  async offerRoots(roots: Json[], connection: Connection): Promise<void> {
    const isChange = !deepEqual(roots, this.#roots);
    if (!isChange && this.#hasWaited) return;
    this.#roots = roots;
    this.#hasGivenRoots &&= !isChange;
    this.#hasWaited = true;
    if (connection.opening.isStateless) return;
    if (isChange) await connection.notify({ method: 'notifications/roots/list_changed' });
    await this.#takesRootsWithin(ASKS_FOR_ROOTS_MS);
  }

  /** Completes the log of a test that lacks roots. A server that never asks is waited for only once. */
  async confirmRoots(log: ConversationLog, mayStillAsk: boolean, signal?: AbortSignal): Promise<void> {
    if (mayStillAsk && !this.#hasWaitedInVain)
      this.#hasWaitedInVain = !(await this.#takesRootsWithin(ASKS_LATE_MS, signal));
    if (!this.#hasGivenRoots)
      log.unusedAnswers.push({ path: 'client.roots', message: 'unused answer: the server never asked for roots' });
    else log.lateRoots = ASKED_LATE;
  }

  async #takesRootsWithin(ms: number, signal?: AbortSignal): Promise<boolean> {
    const given = new Promise<void>((resolve) => {
      this.#onGivenRoots = resolve;
    });
    if (this.#hasGivenRoots || (await happensWithin(ms, given, signal))) await pause(TAKES_ROOTS_MS);
    return this.#hasGivenRoots;
  }

  begin(script: ClientScript | undefined, calls: number, matchContext: () => MatchContext, isStateless: boolean): void {
    // Without a session, a server asks within the call that needs them.
    if (isStateless) [this.#roots, this.#hasGivenRoots] = [script?.roots, false];
    this.#turn = {
      script,
      calls,
      asked: { elicitation: 0, sampling: 0 },
      matchContext,
      failures: [],
      unusedAnswers: [],
      sawUnscriptedRequest: false,
    };
  }

  end(): ConversationLog {
    const turn = this.#turn as Turn;
    const { script, calls, asked, unusedAnswers } = turn;
    this.#turn = undefined;
    if (!script) return turn;
    for (const kind of ['elicitation', 'sampling'] as const) {
      const scripted = (script[kind]?.length ?? 0) * calls;
      const message = `unused answer: ${scripted} scripted, but the server asked for ${asked[kind]}`;
      if (asked[kind] < scripted) unusedAnswers.push({ path: `client.${kind}`, message });
    }
    turn.lacksRoots = script.roots && !this.#hasGivenRoots;
    return turn;
  }

  answer = async ({ method, params = {} }: Request): Promise<Reply> => {
    const kind = CLIENT_METHODS.get(method);
    const turn = this.#turn;
    if (kind && child(params, 'task'))
      this.warn(`The server asked to run ${method} as a task, but the client declared no tasks. Leave out "task".`);
    const reply = kind === 'roots' ? this.#giveRoots() : kind && turn && (await answerFromScript(kind, params, turn));
    if (reply) return reply;

    const message = `The server sent an unscripted ${method} request: ${preview(params, 200)}`;
    if (turn) {
      turn.failures.push({ message, mend: kind && `Script its answer in "client": {"${kind}": […]}.` });
      turn.sawUnscriptedRequest = true;
    } else this.warn(message);
    return REFUSAL;
  };

  /** Each new session may ask for the roots once more, whatever test is running. */
  answerNewSession = async (request: Request): Promise<Reply> =>
    CLIENT_METHODS.get(request.method) === 'roots' && this.#roots && !this.#turn?.script?.roots
      ? { result: { roots: this.#roots } }
      : this.answer(request);

  /** A server may ask once at any time. To ask again during a test, that test must script roots. */
  #giveRoots(): Reply | undefined {
    const isUnscripted = this.#hasGivenRoots && this.#turn && !this.#turn.script?.roots;
    if (!this.#roots || isUnscripted) return undefined;
    this.#hasGivenRoots = true;
    this.#onGivenRoots();
    return { result: { roots: this.#roots } };
  }
}
