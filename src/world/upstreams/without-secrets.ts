// Exchanges as they may be written to a recording.
import { isNumeric } from '../../json/number.js';
import { isString, type Json, mapLeaves, omit } from '../../json/value.js';
import { withoutScheme } from '../../secrets/credentials.js';
import { SHORTEST_GUESSED } from '../../secrets/names.js';
import type { Secrets } from '../../secrets/secrets.js';
import { NUMBER_STAND_IN, standInFor, steadyExpiry } from '../../secrets/stand-ins.js';
import { layersOf } from '../../text/escapes.js';
import type { Answer } from './answer.js';
import type { Exchange, StoredResponse } from './exchange.js';
import { SECRET } from './stored-text.js';

/** A date would change the file on every recording. Set-Cookie2 is obsolete. */
const UNSAVED_HEADERS = ['set-cookie2', 'date'];

const withSteadyExpiry = (cookie: string) =>
  cookie.replace(/(;\s*expires=)([^;]+)/i, (whole, lead: string, date: string) => {
    const time = Date.parse(date);
    return Number.isNaN(time) ? whole : lead + new Date(steadyExpiry(time / 1000) * 1000).toUTCString();
  });

function savedHeaders(headers: Answer['headers']): Answer['headers'] {
  const saved = omit(headers, (name) => UNSAVED_HEADERS.includes(name)) as Answer['headers'];
  const cookies = saved['set-cookie'];
  return cookies ? { ...saved, 'set-cookie': [cookies].flat().map(withSteadyExpiry) } : saved;
}

/** The same credential may be written with escapes in one place and without in another. */
const plain = (written: string) => layersOf(written).at(-1) as string;

/** Takes the credentials out of one recording. Each has one stand-in, in whichever test it turns up. */
export class Concealer {
  readonly #secrets: Secrets;
  readonly #standIns = new Map<string, string>();
  /** Those that the server had before any answer held them, such as its API key. */
  readonly #serversOwn = new Set<string>();

  constructor(secrets: Secrets) {
    this.#secrets = secrets;
  }

  /** Gives the function for the exchanges of one run of a test, which must come in order. */
  forTest(label = ''): (exchange: Exchange) => Exchange {
    let count = 0;
    const inAnswer = (written: string) => {
      const token = withoutScheme(written);
      const credential = plain(token);
      const standIn =
        this.#standIns.get(credential) ??
        standInFor(credential, `${label}\n${++count}`, (claim) => this.#secrets.maskValue(claim));
      this.#standIns.set(credential, standIn);
      return written.slice(0, -token.length) + standIn;
    };
    return ({ request, response }) => ({
      request: this.#conceal(request, this.#inRequest, SECRET, SECRET),
      response: this.#concealResponse(response, inAnswer),
    });
  }

  readonly #inRequest = (written: string): string => {
    const token = withoutScheme(written);
    const credential = plain(token);
    const standIn = this.#serversOwn.has(credential) ? undefined : this.#standIns.get(credential);
    if (standIn) return written.slice(0, -token.length) + standIn;
    this.#serversOwn.add(credential);
    return SECRET;
  };

  #concealResponse(response: StoredResponse, replace: (secret: string) => string): StoredResponse {
    const { status, headers = {}, base64, ...body } = response;
    const inBytes = (encoded: string) => {
      const bytes = Buffer.from(encoded, 'base64').toString('latin1');
      return Buffer.from(this.#secrets.replaceCredentials(bytes, replace), 'latin1').toString('base64');
    };
    return {
      status,
      ...this.#conceal({ headers: savedHeaders(headers), ...body }, replace, NUMBER_STAND_IN),
      ...(base64 !== undefined && { base64: inBytes(base64) }),
    };
  }

  #conceal<Value extends Json>(
    value: Value,
    replace: (secret: string) => string,
    forNumber: Json,
    gap?: string,
  ): Value {
    const inText = (text: string) => this.#secrets.replaceCredentials(text, replace, gap);
    const inLeaf = (leaf: Json) => {
      if (isString(leaf)) return inText(leaf);
      const isSecret = isNumeric(leaf) && this.#secrets.replaceCredentials(String(leaf), () => SECRET) === SECRET;
      return isSecret ? forNumber : leaf;
    };
    return mapLeaves(value, inLeaf, (key) => (key.length < SHORTEST_GUESSED ? key : inText(key))) as Value;
  }
}
