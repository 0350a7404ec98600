import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { cut } from '../json/preview.js';

const RECENT_CHARACTERS = 8192;
const LONGEST_SETTLING_MS = 100;
const LONG_LINE = /(?<![^\n])([^\n]{300})[^\n]+/g;

/** Long lines are cut first, so that one of them cannot push out all the others. */
function endOf(text: string): string {
  const short = text.replace(LONG_LINE, '$1…');
  return short.length > RECENT_CHARACTERS ? `…${short.slice(-RECENT_CHARACTERS)}` : short;
}

/** What a server writes on stderr. Only the end is kept, however much comes. */
export class StderrLog {
  readonly listeners = new Set<(text: string) => void>();
  #recent = '';
  #sinceMark = '';
  #isMarked = false;
  #logsDuringTests = false;
  #chunks = 0;
  #chunksWhenSettled = 0;

  add(text: string): void {
    this.#chunks++;
    this.addBeside(text);
    for (const listener of this.listeners) listener(text);
  }

  /** Other output, which is shown with a failure but is not stderr to an expectation. */
  addBeside(text: string): void {
    this.#recent = endOf(this.#recent + text);
    this.#sinceMark = endOf(this.#sinceMark + text);
    this.#logsDuringTests = this.#isMarked;
  }

  /** Starts `sinceMark` anew. */
  async mark(): Promise<void> {
    // stderr is another pipe than stdout, so the end of the last test's log may not have been read yet.
    if (!this.#isMarked || this.#logsDuringTests) await nextTurn();
    this.#isMarked = true;
    this.#sinceMark = '';
  }

  /** Whole lines only, so that a secret that came in two chunks is still recognised. */
  debugLines(show: (line: string) => void): void {
    let unfinished = '';
    this.listeners.add((text) => {
      const lines = (unfinished + text).split('\n');
      unfinished = cut(lines.pop() ?? '', RECENT_CHARACTERS);
      for (const line of lines) show(cut(line, RECENT_CHARACTERS));
    });
  }

  get recent(): string {
    return this.#recent;
  }

  get sinceMark(): string {
    return this.#sinceMark;
  }

  /** stderr is another pipe than stdout, so what was written before a reply may be read after it. */
  async settle(): Promise<void> {
    await nextTurn();
    await nextTurn();
    const deadline = performance.now() + LONGEST_SETTLING_MS;
    while (this.#chunksWhenSettled !== this.#chunks && performance.now() < deadline) {
      this.#chunksWhenSettled = this.#chunks;
      await sleep(3);
      await nextTurn();
    }
  }
}
