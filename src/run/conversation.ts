import type { Connection } from '../connection/connection.js';
import { type ClientCapability, METHOD_NOT_FOUND, type Reply, type Request } from '../connection/model.js';
import { happensWithin, pause } from '../deadline.js';
import { evaluate, type MatchContext } from '../expect/evaluate.js';
import { toFailures } from '../expect/failures.js';
import { preview } from '../json/preview.js';
import { deepEqual, type Json } from '../json/value.js';
import type { Failure } from '../results.js';
import type { ClientScript } from '../suite/model.js';

const KINDS = new Map<string, ClientCapability>([
  ['elicitation/create', 'elicitation'],
  ['sampling/createMessage', 'sampling'],
  ['roots/list', 'roots'],
]);

const ASKS_FOR_ROOTS_MS = 100;
/** A server that has been given roots tells nobody when it has taken them in. */
const TAKES_ROOTS_MS = 50;

const REFUSAL = { error: { code: METHOD_NOT_FOUND, message: 'The test has no answer to this request' } };

interface Turn {
  script: ClientScript | undefined;
  /** How often the call is made. The script starts again for each. */
  calls: number;
  asked: { elicitation: number; sampling: number };
  failures: Failure[];
  matchContext(): MatchContext;
}

/** The client's side of a connection: it answers from the script of the test that is running. */
export class Conversation {
  readonly capabilities: ClientCapability[];
  #roots: Json[] | undefined;
  #hasGivenRoots = false;
  #hasWaited = false;
  #onGivenRoots = () => {};
  #turn?: Turn;

  /** Only what some script answers is declared, since servers offer tools by what the client can do. */
  constructor(
    scripts: ClientScript[],
    private readonly warn: (message: string) => void,
  ) {
    this.capabilities = [...KINDS.values()].filter((kind) => scripts.some((script) => script[kind]));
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
    const given = new Promise<void>((resolve) => {
      this.#onGivenRoots = resolve;
    });
    if (isChange) await connection.notify({ method: 'notifications/roots/list_changed' });
    if (this.#hasGivenRoots || (await happensWithin(ASKS_FOR_ROOTS_MS, given))) await pause(TAKES_ROOTS_MS);
  }

  begin(script: ClientScript | undefined, calls: number, matchContext: () => MatchContext, isStateless: boolean): void {
    // Without a session, a server asks within the call that needs them.
    if (isStateless) [this.#roots, this.#hasGivenRoots] = [script?.roots, false];
    this.#turn = { script, calls, asked: { elicitation: 0, sampling: 0 }, failures: [], matchContext };
  }

  /** What went wrong in the conversation. Answers count as unused only when every call ran to its end. */
  end(isComplete: boolean): Failure[] {
    const { script, calls, asked, failures } = this.#turn as Turn;
    this.#turn = undefined;
    if (!script || !isComplete) return failures;
    for (const kind of ['elicitation', 'sampling'] as const) {
      const scripted = (script[kind]?.length ?? 0) * calls;
      if (asked[kind] < scripted)
        failures.push({
          path: `client.${kind}`,
          message: `unused answer: ${scripted} scripted, but the server asked for ${asked[kind]}`,
        });
    }
    if (script.roots && !this.#hasGivenRoots)
      failures.push({ path: 'client.roots', message: 'unused answer: the server never asked for roots' });
    return failures;
  }

  answer = async ({ method, params = {} }: Request): Promise<Reply> => {
    const kind = KINDS.get(method);
    const turn = this.#turn;
    if (kind === 'roots' && this.#roots && (!turn || turn.script?.roots || !this.#hasGivenRoots)) {
      this.#hasGivenRoots = true;
      this.#onGivenRoots();
      return { result: { roots: this.#roots } };
    }
    const answers = kind && kind !== 'roots' ? (turn?.script?.[kind] ?? []) : [];
    const number = turn && kind && kind !== 'roots' ? turn.asked[kind]++ : 0;
    const entry = turn && number < answers.length * turn.calls ? answers[number % answers.length] : undefined;
    if (!turn || !entry) {
      const message = `The server sent an unscripted ${method} request: ${preview(params, 200)}`;
      if (turn) turn.failures.push({ message, mend: kind && `Script its answer in "client": {"${kind}": […]}.` });
      else this.warn(message);
      return REFUSAL;
    }
    const verdict = entry.expect && (await evaluate(entry.expect, params, turn.matchContext()));
    if (verdict) turn.failures.push(...toFailures(verdict, ['client', kind as string, number % answers.length]));
    return { result: entry.reply };
  };
}
