// Joins our side of a connection to a server object. Messages cross as JSON text, as they would through a pipe.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Delivery, type Inbox, type Transport, tooLarge } from '../../connection/transport.js';
import { messageOf } from '../../problem.js';

/** Messages cross without a turn of the event loop, so a flood of them would keep every timer from running. */
const MESSAGES_PER_TURN = 1000;

interface Message {
  id?: unknown;
  method?: unknown;
}

/** What both generations of the SDK ask of a server's transport. */
export class ServerEnd {
  onmessage?: (message: unknown) => void;
  onclose?: () => void;
  readonly #requests = new Map<unknown, Delivery>();
  #sent = 0;
  #isClosed = false;

  constructor(
    private readonly inbox: Inbox,
    private readonly limit: number,
  ) {}

  async start(): Promise<void> {}

  async send(message: Message): Promise<void> {
    if (this.#isClosed) throw new Error('Not connected');
    const request = message.method === undefined ? this.#requests.get(message.id) : undefined;
    if (request) this.#requests.delete(message.id);
    const text = toText(message, request);
    if (Buffer.byteLength(text) <= this.limit) this.inbox.receive(text, performance.now());
    else if (request) request.fail(tooLarge(this.limit));
    else this.inbox.failPending(tooLarge(this.limit));
    if (++this.#sent % MESSAGES_PER_TURN === 0) await nextTurn();
  }

  async close(): Promise<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.inbox.end({ message: 'The server closed the connection.' });
    this.onclose?.();
  }

  /** Hands the server one of our messages. */
  deliver: Transport['send'] = async (delivery) => {
    if (!delivery.isSettled) this.#requests.set(delivery.message.id, delivery);
    // The server's code must not run in the middle of ours.
    await Promise.resolve();
    if (this.#isClosed) return;
    delivery.sentAt = performance.now();
    try {
      this.onmessage?.(JSON.parse(delivery.text));
    } catch (error) {
      delivery.fail({ message: `The server threw while it read the message: ${messageOf(error)}` });
    }
  };
}

/** Over a pipe, such a reply would never be sent, and the request would time out with no reason given. */
function toText(message: Message, request: Delivery | undefined): string {
  try {
    return JSON.stringify(message);
  } catch (error) {
    request?.fail({
      message: `The reply cannot be written as JSON: ${messageOf(error)}`,
      mend: 'No client could receive it. Return only JSON values: no BigInt, and nothing that contains itself.',
    });
    throw error;
  }
}
