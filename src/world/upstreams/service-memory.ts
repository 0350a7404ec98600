// What the real services have answered while a suite is generated. Generating makes each call on several servers in
// turn. Only the first reaches the service, and the later ones get the answers that it got.
import type { Exchange, StoredRequest, StoredResponse } from './exchange.js';
import { compared } from './ignore.js';
import type { UpstreamSpec } from './spec.js';
import { fits } from './stored-text.js';
import { ServiceError } from './tape.js';
import { withVariedHeaders } from './vary.js';
import { writes } from './writes.js';

interface Remembered extends Exchange {
  upstream: string;
  /** How many writes had succeeded before it. */
  writesBefore: number;
}

interface Question {
  /** Stands for the server that asks. */
  asker: object;
  upstream: string;
  request: StoredRequest;
}

const HELD_BACK: StoredResponse = {
  status: 400,
  json: { message: 'mcp-jest: this request writes, so it was not passed on to the service' },
};

const NEW_WRITE = 'it differs from the write that was sent. Name what changes each time in the upstream\'s "ignore"';

const hasChangedService = (exchange: Exchange) => exchange.response.status < 400 && writes(exchange);

export class ServiceMemory {
  readonly #exchanges: Remembered[] = [];
  /** How many of the successful writes each server has been through. */
  readonly #progress = new WeakMap<object, number>();
  #writeCount = 0;
  #isClosed = false;
  #isProbing = false;

  constructor(private readonly upstreams: UpstreamSpec[]) {}

  /** Every call has been made once. A write that is new after this would be new on each further server. */
  closeToWrites(): void {
    this.#isClosed = true;
  }

  /** For a call that is wrong on purpose, and may become a request such as DELETE /users/undefined. */
  async probing<Result>(call: () => Promise<Result>): Promise<Result> {
    this.#isProbing = true;
    try {
      return await call();
    } finally {
      this.#isProbing = false;
    }
  }

  /** Throws a ServiceError. */
  async answer(question: Question, askService: () => Promise<StoredResponse>): Promise<StoredResponse> {
    const { asker, upstream, request } = question;
    const isWrite = writes({ request, response: HELD_BACK });
    // An answer, unlike a failure, does not make a client try again.
    if (isWrite && this.#isProbing) return HELD_BACK;
    const known = this.#recall(question);
    if (isWrite && !known && this.#isClosed) throw new ServiceError(NEW_WRITE);
    const exchange = known ?? this.#remember(upstream, { request, response: await askService() });
    if (hasChangedService(exchange))
      this.#progress.set(asker, Math.max(this.#progress.get(asker) ?? 0, exchange.writesBefore + 1));
    return exchange.response;
  }

  #remember(upstream: string, exchange: Exchange): Remembered {
    const [stored] = withVariedHeaders([exchange]) as [Exchange];
    const remembered = { ...stored, upstream, writesBefore: this.#writeCount };
    this.#exchanges.push(remembered);
    if (hasChangedService(exchange)) this.#writeCount++;
    return remembered;
  }

  /** The answer that the service gave when it had seen the writes that this server has made. */
  #recall({ asker, upstream, request }: Question): Remembered | undefined {
    const progress = this.#progress.get(asker) ?? 0;
    // This server has caught up with the service, whose answer may change without a write, as a job's status does.
    if (!this.#isClosed && progress === this.#writeCount) return undefined;
    const ignore = this.upstreams.find(({ name }) => name === upstream)?.ignore ?? [];
    const alike = this.#exchanges.filter(
      (each) =>
        each.upstream === upstream &&
        each.request.method === request.method &&
        fits(...compared(each.request, request, ignore)),
    );
    const now = alike.findLast(({ writesBefore }) => writesBefore === progress);
    const later = alike.find(({ writesBefore }) => writesBefore > progress);
    const earlier = alike.findLast(({ writesBefore }) => writesBefore < progress);
    return now ?? (alike.some(writes) ? (later ?? earlier) : (earlier ?? later));
  }
}
