import { setImmediate } from 'node:timers/promises';
import { pause } from '../../deadline.js';

const CTRL_C = '\x03';
const CTRL_D = '\x04';
/** Long enough for the terminal to hand over what was typed earlier. */
const SETTLE_MS = 30;

/** The keys that answer a review's questions. A key counts only when it comes after its question. */
export class Keyboard {
  readonly #signal: AbortSignal;
  readonly #wasRaw = process.stdin.isRaw;
  #hasEnded = process.stdin.readableEnded;
  #onKey?: (key: string | undefined) => void;

  constructor(signal: AbortSignal) {
    this.#signal = signal;
    signal.addEventListener('abort', this.#end);
    process.stdin.setRawMode?.(true);
    process.stdin.setEncoding('utf8').on('data', this.#hear).on('end', this.#end);
  }

  /**
   * Drops what has been typed so far, calls `showQuestion`, and waits for a key. Pasted text and an arrow key come whole,
   * so no letter in them is taken for an answer. Gives nothing after Ctrl-C or at the end of input.
   */
  async ask(showQuestion: () => void): Promise<string | undefined> {
    await pause(SETTLE_MS);
    // On a busy machine the timer can fire before waiting input has been read.
    await setImmediate();
    if (this.#hasEnded || this.#signal.aborted) return undefined;
    showQuestion();
    return new Promise((resolve) => {
      this.#onKey = resolve;
    });
  }

  /** Leaves the terminal as it was found. */
  close(): void {
    this.#signal.removeEventListener('abort', this.#end);
    process.stdin.off('data', this.#hear).off('end', this.#end);
    process.stdin.setRawMode?.(this.#wasRaw);
  }

  #hear = (text: string): void => {
    // In raw mode, Ctrl-C and Ctrl-D come as keys.
    if (text.includes(CTRL_C)) process.emit('SIGINT');
    else if (text === CTRL_D) this.#end();
    else this.#onKey?.(process.stdin.isTTY ? text : text.trim());
  };

  #end = (): void => {
    this.#hasEnded = true;
    this.#onKey?.(undefined);
  };
}
