// The same calls to two servers, in turn.
import type { Budget } from '../../budget/budget.js';
import type { Pair } from '../../budget/paired.js';
import { type Exchange, errorOf, isError, resultOf } from '../../connection/model.js';
import { preview } from '../../json/preview.js';
import { child, descend } from '../../json/value.js';
import type { BothSides } from '../../results.js';
import type { Batch, SendBatch } from '../batch.js';

function describeRefusal(exchange: Exchange): string {
  if (exchange.fault) return `the other server gave no reply. ${exchange.fault.message.replace(/\.$/, '')}`;
  if (!isError(exchange)) return 'the other server gave a result, and this one an error';
  const said = child(errorOf(exchange), 'message') ?? descend(resultOf(exchange), 'content', 0, 'text');
  return `the other server answered with an error${said === undefined ? '' : `: ${preview(said, 120)}`}`;
}

const meanMs = ({ sent }: Batch) => sent.reduce((sum, { exchange }) => sum + exchange.durationMs, 0) / sent.length;

/** The pairs of one round. */
export class Pairing {
  readonly pairs: Pair[] = [];
  /** Two replies to the same call. */
  replies?: BothSides<Exchange>;
  /** Why the other server is no longer called. */
  refusal?: string;
  #errors = 0;

  constructor(
    private readonly budget: Budget,
    private readonly expectsError: boolean,
  ) {}

  /** Sends each batch to both servers, and gives this one's. The first `warmup` calls make no pairs. */
  sender(senders: BothSides<SendBatch>, warmup: number): SendBatch {
    return async (first, count) => {
      if (this.refusal) return senders.here(first, count);
      // The second call of a pair finds the machine in another state, so the order is left to chance.
      const earlier = Math.random() < 0.5 ? await senders.other(first, count) : undefined;
      const here = await senders.here(first, count);
      const other = earlier ?? (await senders.other(first, count));
      this.#add({ here, other }, first > warmup);
      return here;
    };
  }

  #add({ here, other }: BothSides<Batch>, isMeasured: boolean): void {
    const isUnexpected = (exchange: Exchange) => exchange.fault || (isError(exchange) && !this.expectsError);
    const [own] = here.sent.filter(({ exchange }) => !isUnexpected(exchange));
    if (!own) return;
    // An error often comes back sooner than a result, so their times cannot be compared.
    const unlike = other.sent.filter(({ exchange }) => exchange.fault || isError(exchange) !== isError(own.exchange));
    this.#errors += unlike.length;
    const [refused] = unlike;
    if (refused && this.#errors > (this.budget.allowedErrors ?? 0)) this.refusal = describeRefusal(refused.exchange);
    if (refused || !isMeasured || here.sent.some(({ exchange }) => isUnexpected(exchange))) return;
    this.pairs.push({ here: meanMs(here), other: meanMs(other) });
    const same = other.sent.find(({ number }) => number === own.number);
    this.replies ??= same && { here: own.exchange, other: same.exchange };
  }
}
