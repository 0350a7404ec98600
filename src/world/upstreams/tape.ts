// Answers the requests that no written route takes: from the recording, or from the real service while recording.
import type { Selector } from '../../json/path.js';
import { messageOf } from '../../problem.js';
import { cursorsInData } from '../../secrets/data-credentials.js';
import { maskAsRecorded, secretsInAnswer, secretsInRequest, withoutCursors, withSameStandIns } from './credentials.js';
import {
  type Exchange,
  type Service,
  type StoredRequest,
  type StoredResponse,
  storeRequest,
  storeResponse,
} from './exchange.js';
import { compared } from './ignore.js';
import type { UpstreamOptions } from './options.js';
import type { Relay } from './relay.js';
import type { Arrival, SeenRequest } from './request.js';
import { fits } from './stored-text.js';
import type { Take } from './takes.js';
import { comparableHeaders } from './vary.js';

/** The real service gave no answer. */
export class ServiceError extends Error {}

/** The request with each header that an answer could vary on. */
export const comparableRequest = (seen: SeenRequest, service: Service): StoredRequest => ({
  ...storeRequest(seen, service),
  headers: comparableHeaders(seen.headers, service.hide),
});

/** A route is often written for a path that holds a random id or the time. */
const withoutIds = (path: string) => path.replace(/(?<=\/)(?=[^/]*\d)[^/]{8,}/g, '');

/** The recording as one test, or the time outside tests, sees it. */
export class Tape {
  readonly #options: UpstreamOptions;
  readonly #take: Take;
  readonly #earlierKeys: ReadonlySet<string>;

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
  replay(seen: SeenRequest, service: Service, ignore: Selector[]): StoredResponse | undefined {
    const { played, asked } = this.#take;
    const request = comparableRequest(seen, service);
    const forms = [request, this.#options.secrets.maskValue(request)];
    const isSame = ({ request: stored }: Exchange) =>
      stored.method === request.method && forms.some((form) => fits(...compared(stored, form, ignore)));
    const own = withSameStandIns(this.exchangesWith(service.name).filter(isSame), request);
    const exchange = own.find((each) => !played.has(each)) ?? own.at(-1) ?? this.#borrowable(service.name).find(isSame);
    if (!exchange) return undefined;
    played.add(exchange);
    maskAsRecorded(withoutCursors(seen, this.#options.recording.cursors), exchange.response, this.#options.secrets);
    this.#rememberCursors(exchange.response);
    for (const each of [exchange, ...own]) asked.add(each);
    return exchange.response;
  }

  /** A written route took the request, so a recorded one like it is not missing. */
  passOver({ method, path }: SeenRequest, upstream: string): void {
    for (const exchange of this.exchangesWith(upstream)) {
      const { request } = exchange;
      const isAlike = fits(request.path, path) || withoutIds(request.path) === withoutIds(path);
      if (request.method === method && isAlike) this.#take.routed.add(exchange);
    }
  }

  /** Throws a ServiceError. */
  async record(arrival: Arrival, service: Service, relay: Relay): Promise<StoredResponse> {
    const { secrets, recording } = this.#options;
    const entry: Take['sent'][number] = { upstream: service.name, request: comparableRequest(arrival.steady, service) };
    this.#take.sent.push(entry);
    for (const secret of secretsInRequest(withoutCursors(arrival.seen, recording.cursors))) secrets.add(secret);
    const askService = () => this.#askService(arrival, service, relay);
    const question = { asker: this.#options, upstream: service.name, request: entry.request };
    entry.response = await (recording.memory?.answer(question, askService) ?? askService());
    this.#rememberCursors(entry.response);
    return entry.response;
  }

  async #askService(arrival: Arrival, service: Service, relay: Relay): Promise<StoredResponse> {
    const { forward } = await import('./forward.js');
    const answer = await forward(arrival, service.url, relay).catch((error) => {
      throw new ServiceError(messageOf(error) || 'the connection failed');
    });
    for (const secret of secretsInAnswer(answer)) this.#options.secrets.add(secret);
    this.#rememberCursors(answer);
    return storeResponse(answer, service);
  }

  #rememberCursors({ json, text }: StoredResponse): void {
    for (const cursor of cursorsInData(json ?? text)) this.#options.recording.cursors.add(cursor);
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
