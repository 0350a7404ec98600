// One call by each caller of a test, sent at the same moment and judged as one.
import { Connection } from '../connection/connection.js';
import { type Exchange, type Fault, isError } from '../connection/model.js';
import type { Failure } from '../results.js';
import { series } from '../text/words.js';
import type { Attempt } from './attempt.js';
import type { PlannedCall } from './batch.js';
import type { ReplyVerdict } from './judge/reply.js';
import { isErrorOrTimeout } from './repeat.js';
import { openSession } from './session-per-call.js';

/** One caller's part in a test. */
export interface Member {
  attempt: Attempt;
  /** Absent when the server has refused the caller. */
  connection?: Connection;
  planCall(number: number): PlannedCall;
}

export interface Part {
  member: Member;
  exchange: Exchange;
  verdict: ReplyVerdict;
}

/** The verdict on all the replies. Its other fields are those of the first of `parts`. */
export interface RoundVerdict extends ReplyVerdict {
  /** The worst first. */
  parts: [Part, ...Part[]];
}

const nameOf = ({ attempt }: Member) => JSON.stringify(attempt.test.caller?.name);

/** The failures under a line that names their caller. A test with one caller needs none. */
export function underName(member: Member, members: Member[], failures: Failure[], what = 'failed'): Failure[] {
  if (failures.length === 0 || members.length === 1) return failures;
  return [{ message: `The call as ${nameOf(member)} ${what}:` }, ...failures];
}

/** A wrong reply is worse than an error, which `maxErrorRate` may allow. */
function rankOf({ verdict }: Part): number {
  if (verdict.failures.length === 0) return 2;
  return isErrorOrTimeout(verdict) ? 1 : 0;
}

const isConnection = (line: Connection | Fault | undefined) => line instanceof Connection;

export class Round implements PlannedCall {
  readonly #members: Member[];
  readonly #calls: PlannedCall[];
  #exchanges: Exchange[] = [];

  constructor(
    members: Member[],
    number: number,
    private readonly opensSessions: boolean,
  ) {
    this.#members = members;
    this.#calls = members.map(({ planCall }) => planCall(number));
  }

  /** Gives the exchange that went worst, with the time of the slowest. */
  send = async (): Promise<Exchange> => {
    const lines = await Promise.all(
      this.#members.map(({ attempt, connection }) =>
        this.opensSessions && connection ? openSession(attempt, connection) : connection,
      ),
    );
    const connections = lines.filter(isConnection);
    try {
      Connection.alignIds(connections);
      this.#exchanges = await Promise.all(this.#calls.map((call, index) => call.send(lines[index])));
    } finally {
      if (this.opensSessions) await Promise.all(connections.map(({ close }) => close()));
    }
    const all = this.#exchanges;
    const worst = all.find(({ fault }) => fault) ?? all.find(isError) ?? (all[0] as Exchange);
    return { ...worst, durationMs: Math.max(...all.map(({ durationMs }) => durationMs)) };
  };

  judge = async (): Promise<RoundVerdict> => {
    const parts: Part[] = [];
    for (const [index, member] of this.#members.entries()) {
      const exchange = this.#exchanges[index] as Exchange;
      parts.push({ member, exchange, verdict: await (this.#calls[index] as PlannedCall).judge(exchange) });
    }
    const ranked = parts.sort((a, b) => rankOf(a) - rankOf(b)) as RoundVerdict['parts'];
    const failures: Failure[] = [];
    for (const part of ranked.filter(({ verdict }) => verdict.failures.length > 0))
      failures.push(...underName(part.member, this.#members, part.verdict.failures, await this.#describe(part)));
    const warnings = [...new Set(parts.flatMap(({ verdict }) => verdict.warnings))];
    return { ...ranked[0].verdict, failures, warnings, exchanges: this.#exchanges, parts: ranked };
  };

  /** A wrong reply that would pass for another caller may have been meant for that one. */
  async #describe({ member, exchange }: Part): Promise<string> {
    const names: string[] = [];
    for (const [index, other] of this.#members.entries()) {
      if (other === member) continue;
      const { failures } = await (this.#calls[index] as PlannedCall).judge(exchange);
      if (failures.length === 0) names.push(nameOf(other));
    }
    return names.length > 0 ? `got the reply that ${series(names)} expected` : 'failed';
  }
}
