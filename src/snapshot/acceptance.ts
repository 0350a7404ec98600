// The paths of --accept. Nothing is written until each of them is known to match a change.
import { commandLine } from '../text/shell.js';
import { didYouMean } from '../text/suggest.js';
import { someOf } from '../text/words.js';
import type { ChangeKey } from './changes.js';
import { acceptInto, type PendingSnapshot } from './pending.js';

/** `wanted` may start as a JSONPath does, or be only the id of a change in text. */
export function isAtOrBelow(path: string, wanted: string): boolean {
  const start = wanted.replace(/^\$(json)?(\.|(?=\[))/, '');
  if (path === wanted || path.endsWith(`#${wanted.replace(/^#/, '')}`)) return true;
  return start !== '' && path.startsWith(start) && /^([.[#]|$)/.test(path.slice(start.length));
}

export class Acceptance {
  readonly #seen = new Set<string>();
  readonly #writes = new Map<string, PendingSnapshot>();

  constructor(private readonly paths: string[]) {}

  readonly isAccepted = ({ path }: ChangeKey): boolean => {
    this.#seen.add(path);
    return this.paths.some((wanted) => isAtOrBelow(path, wanted));
  };

  /** The paths that have matched no change so far. */
  get unmatched(): string[] {
    return [...new Set(this.paths)].filter((wanted) => ![...this.#seen].some((path) => isAtOrBelow(path, wanted)));
  }

  /** `received` is what will be stored. */
  writeLater(snapshot: PendingSnapshot): void {
    this.#writes.set(JSON.stringify([snapshot.file, snapshot.inline]), snapshot);
  }

  /** Writes the snapshots, or else gives the errors that keep it from that. Throws an InputError. */
  finish(): string[] {
    const errors = this.unmatched.map(
      (path) => `--accept ${commandLine([path])} matches no change, so nothing was written. ${this.#adviceFor(path)}`,
    );
    if (errors.length === 0) acceptInto([...this.#writes.values()], () => true);
    return errors;
  }

  #adviceFor(path: string): string {
    const seen = [...this.#seen];
    if (seen.length === 0) return 'No snapshot differs in a test that passed its other checks.';
    const withName = seen.filter((each) => each.split('#')[0]?.endsWith(`.${path}`));
    const advice = withName.length === 1 ? `Did you mean ${JSON.stringify(withName[0])}?` : didYouMean(path, seen);
    return advice ?? `The changes are at: ${someOf(seen)}.`;
  }
}
