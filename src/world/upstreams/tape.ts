// Answers the requests that no written route takes: from the recording, or from the real service while recording.
import { messageOf } from '../../problem.js';
import type { Answer } from './answer.js';
import { secretsInAnswer, secretsInRequest } from './credentials.js';
import {
  type Exchange,
  restoreResponse,
  type Service,
  type StoredResponse,
  storeRequest,
  storeResponse,
} from './exchange.js';
import type { UpstreamOptions } from './options.js';
import type { Take } from './recording.js';
import type { Arrival, SeenRequest } from './request.js';
import { fits } from './stored-text.js';

/** The real service gave no answer. */
export class ServiceError extends Error {}

/** The recording as one test, or the time outside tests, sees it. */
export class Tape {
  readonly #options: UpstreamOptions;
  readonly #take: Take;
  readonly #earlierKeys: ReadonlySet<string>;
  readonly #played = new Set<Exchange>();

  /** `earlierKeys` name the tests that this server has already been through. */
  constructor(label: string | undefined, earlierKeys: ReadonlySet<string>, options: UpstreamOptions) {
    this.#options = options;
    this.#earlierKeys = earlierKeys;
    this.#take = options.recording.newTake(label);
  }

  end(): void {
    this.#take.hasEnded = true;
  }

  /** What was recorded for this test. */
  exchangesWith(upstream: string): Exchange[] {
    const { recording } = this.#options;
    const { label } = this.#take;
    const { outsideTests, tests } = recording.read();
    return (label === undefined ? outsideTests : tests.get(recording.keyOf(label)))?.get(upstream) ?? [];
  }

  /** Equal requests get their answers in order, and then the last one again. */
  replay(seen: SeenRequest, service: Service): StoredResponse | undefined {
    const request = storeRequest(seen, service);
    const masked = this.#options.secrets.maskValue(request);
    const isSame = (exchange: Exchange) => fits(exchange.request, request) || fits(exchange.request, masked);
    const own = this.exchangesWith(service.name).filter(isSame);
    const exchange =
      own.find((each) => !this.#played.has(each)) ?? own.at(-1) ?? this.#borrowable(service.name).find(isSame);
    if (exchange) this.#played.add(exchange);
    return exchange?.response;
  }

  /** Throws a ServiceError. */
  async record(arrival: Arrival, service: Service, signal: AbortSignal): Promise<StoredResponse> {
    const { secrets } = this.#options;
    const entry: Take['sent'][number] = { upstream: service.name, request: storeRequest(arrival.seen, service) };
    this.#take.sent.push(entry);
    for (const secret of secretsInRequest(arrival.seen)) secrets.add(secret);
    const { forward } = await import('./forward.js');
    const answer = await forward(arrival, service.url, signal).catch((error) => {
      this.#take.hasFailed ||= !signal.aborted;
      throw new ServiceError(messageOf(error) || 'the connection failed');
    });
    for (const secret of secretsInAnswer(answer)) secrets.add(secret);
    entry.response = storeResponse(answer, service);
    return entry.response;
  }

  /** `address` is where the server thinks that the service is, so that links in the answer lead back here. */
  restore(response: StoredResponse, upstream: string, address: string): Answer {
    return restoreResponse(response, new Map([...this.#options.variables(), [`upstreams.${upstream}`, address]]));
  }

  /**
   * A server that logs in or fills a cache does so in whichever test comes first. So a recorded test may use what was
   * recorded outside tests, and for tests that this server has not been through.
   */
  #borrowable(upstream: string): Exchange[] {
    const { recording } = this.#options;
    const { label } = this.#take;
    const { outsideTests, tests } = recording.read();
    const isRecorded = label === undefined || tests.has(recording.keyOf(label));
    const others = [...tests].filter(([key]) => isRecorded && (label === undefined || !this.#earlierKeys.has(key)));
    return [outsideTests, ...others.map(([, exchanges]) => exchanges)].flatMap((each) => each.get(upstream) ?? []);
  }
}
