import { type Palette, paletteFor } from '../report/palette.js';

const FLUSH_MS = 60;
const FLUSH_CHARACTERS = 2 ** 15;
const ERASE_LINE = '\r\x1b[2K';

/** stdout, buffered, with a status line below it on a terminal. */
export class Output {
  readonly colour: Palette = paletteFor(process.stdout);
  readonly isTerminal = process.stdout.isTTY === true && process.env.TERM !== 'dumb';
  readonly #send = process.stdout.write.bind(process.stdout);
  #buffer = '';
  #timer?: NodeJS.Timeout;
  #status?: () => string;
  #hasStatusLine = false;

  constructor() {
    // A reader that has gone, such as `head`, changes no verdict.
    for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  }

  /** From now on, what anyone else writes to stdout goes to stderr. */
  reserve(): void {
    process.stdout.write = process.stderr.write.bind(process.stderr);
  }

  write(text: string): void {
    this.#buffer += text;
    if (this.#buffer.length > FLUSH_CHARACTERS) this.flush();
    else this.#schedule();
  }

  /** `status` is called on every flush to redraw the line. `undefined` removes the line. */
  showStatus(status: (() => string) | undefined): void {
    this.#status = this.isTerminal ? status : undefined;
    this.#schedule();
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const status = this.#status?.().slice(0, (process.stdout.columns || 80) - 1) ?? '';
    const text = (this.#hasStatusLine ? ERASE_LINE : '') + this.#buffer + (status && this.colour.dim(status));
    if (text) this.#send(text);
    this.#buffer = '';
    this.#hasStatusLine = status !== '';
    if (this.#status) this.#schedule();
  }

  /** Resolves when a slow reader has taken everything. */
  async drain(): Promise<void> {
    this.#status = undefined;
    this.flush();
    if (process.stdout.writableLength > 0) await new Promise((resolve) => this.#send('', resolve));
    if (process.stderr.writableLength > 0) await new Promise((resolve) => process.stderr.write('', resolve));
  }

  #schedule(): void {
    this.#timer ??= setTimeout(() => this.flush(), FLUSH_MS).unref();
  }
}
