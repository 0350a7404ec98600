// What one tool has refused, and so what is still worth sending to it.
import { stringifyJson } from '../../json/stringify.js';
import type { Candidate } from './chooser.js';

/** However many other tools there are. */
const MOST_CALLS = 30;
const MOST_REPEATED = 3;

const gist = (text: string) => text.replace(/[\w-]*(\d|example)[\w-]*/g, '');

export class Refusals {
  /** By the arguments, as text. */
  readonly #said = new Map<string, string>();
  readonly #toRepeat = new Set<string>();
  #calls = 0;

  /** The latest first. */
  get texts(): string[] {
    return [...new Set(this.#said.values())].reverse();
  }

  next(candidates: Iterable<Candidate>): Candidate | undefined {
    if (this.#calls >= MOST_CALLS) return undefined;
    for (const candidate of candidates) {
      const key = stringifyJson(candidate.args);
      if (!this.#said.has(key) || this.#toRepeat.has(key)) return candidate;
    }
    return undefined;
  }

  note({ args }: Candidate, text: string): void {
    const key = stringifyJson(args);
    const before = this.#said.get(key);
    // Another answer to the same call means that the old answers no longer hold.
    if (before !== undefined && gist(before) !== gist(text))
      for (const each of this.#said.keys()) this.#toRepeat.add(each);
    this.#said.set(key, text);
    this.#toRepeat.delete(key);
    this.#calls++;
  }

  /** After the server's state has changed, one call for each kind of refusal shows whether that helped. */
  doubt(candidates: Iterable<Candidate>): void {
    const kinds = new Set<string>();
    for (const { args, links } of candidates) {
      const key = stringifyJson(args);
      const said = this.#said.get(key);
      if (said === undefined || (kinds.has(gist(said)) && links.length === 0)) continue;
      kinds.add(gist(said));
      if (this.#toRepeat.add(key).size >= MOST_REPEATED) return;
    }
  }
}
