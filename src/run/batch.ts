// Some of the calls of a repeated test, sent with no judging in between.
import type { Connection } from '../connection/connection.js';
import type { Exchange, Fault } from '../connection/model.js';
import type { ReplyVerdict } from './judge/reply.js';

/** One call of a test, with its own `{{iteration}}`. */
export interface PlannedCall {
  /** `session` takes the place of the caller's usual connection. A fault says why it could not be opened. */
  send(session?: Connection | Fault): Promise<Exchange>;
  judge(exchange: Exchange): Promise<ReplyVerdict>;
}

export interface Sent {
  /** From 1, warm-up included. */
  number: number;
  exchange: Exchange;
  judge: PlannedCall['judge'];
}

export interface Batch {
  /** In the order of the replies. After a fault, no further call is made. */
  sent: Sent[];
  elapsedMs: number;
}

/** Makes `count` calls, of which the first has the number `first`. */
export type SendBatch = (first: number, count: number) => Promise<Batch>;

export function batchSender(planCall: (number: number) => PlannedCall, concurrency: number): SendBatch {
  return async (first, count) => {
    // Planning one call while others are pending would add to their time.
    const waiting = Array.from({ length: count }, (_, index) => planCall(first + index));
    const sent: Sent[] = [];
    let next = 0;
    const work = async () => {
      while (next < count) {
        const index = next++;
        const { send, judge } = waiting[index] as PlannedCall;
        const exchange = await send();
        sent.push({ number: first + index, exchange, judge });
        if (exchange.fault) next = count;
      }
    };
    const started = performance.now();
    await Promise.all(Array.from({ length: Math.min(concurrency, count) }, work));
    return { sent, elapsedMs: performance.now() - started };
  };
}
