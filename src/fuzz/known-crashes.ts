// Tells which valid inputs would only repeat a crash that has been found, since each repeat costs a new server.
import { child, isObject, isString, type Json, type JsonObject } from '../json/value.js';

/** So many inputs must bear out a guess before it is acted on. */
const PROOFS_NEEDED = 2;

/** Whether the value has all that the small one has, and each part at least as long, or as far from zero. */
function exceeds(value: Json | undefined, small: Json): boolean {
  if (isString(small)) return isString(value) && value.length >= small.length;
  if (typeof small === 'number') return typeof value === 'number' && (small === 0 || value / small >= 1);
  if (Array.isArray(small))
    return (
      Array.isArray(value) &&
      value.length >= small.length &&
      small.every((item) => value.some((other) => exceeds(other, item)))
    );
  if (isObject(small))
    return isObject(value) && Object.entries(small).every(([name, field]) => exceeds(child(value, name), field));
  return value === small || (small === false && value === true);
}

/** The guess is that whatever exceeds a shrunk input crashes as it does. One input that does not, ends the guess. */
export class KnownCrashes {
  #guesses: { small: JsonObject; cause: string; proofs: number }[] = [];
  readonly #seen: { args: JsonObject; cause?: string }[] = [];

  add(small: JsonObject, cause: string): void {
    const larger = this.#seen.filter(({ args }) => exceeds(args, small));
    if (larger.every((each) => each.cause === cause)) this.#guesses.push({ small, cause, proofs: 0 });
  }

  /** `cause` is that of the crash, if the input led to one. */
  learn(args: JsonObject, cause: string | undefined): void {
    this.#seen.push({ args, cause });
    const tested = this.#guesses.filter(({ small }) => exceeds(args, small));
    for (const guess of tested) guess.proofs++;
    this.#guesses = this.#guesses.filter((guess) => !tested.includes(guess) || guess.cause === cause);
  }

  wouldRepeat(args: JsonObject): boolean {
    return this.#guesses.some(({ small, proofs }) => proofs >= PROOFS_NEEDED && exceeds(args, small));
  }
}
