import { interruptAt } from '../deadline.js';

export const escapeRegex = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');

/** The parts of a text such as "/^a/i", if JavaScript would read it as a regex. */
export function readRegexLiteral(text: string): { source: string; flags: string } | undefined {
  const [, source, flags = ''] = /^\/((?:\\.|\[(?:\\.|[^\]\\])*\]|[^/\\[])+)\/([gimsuy]*)$/.exec(text) ?? [];
  if (source === undefined) return undefined;
  try {
    new RegExp(source, flags);
    return { source, flags };
  } catch {
    return undefined;
  }
}

/** A leading `(?i)`, `(?s)` or `(?m)`, or several, which JavaScript takes only as flags. */
const LEADING_FLAGS = /^(?:\(\?[ims]+\))+/;

const AFFORDABLE_STEPS = 1e6;

/** The longest text on which the regex is certain to end quickly, whatever the text is. */
function safeLength({ source, flags }: RegExp): number {
  const skeleton = source.replace(/\\[^1-9k]|\[(?:\\.|[^\]\\])*\]/gs, 'x').replaceAll('(?', '(');
  if (/\)[*+{]|\\/.test(skeleton) || flags.includes('v')) return 0;
  const repeats = skeleton.match(/[*+]|\{\d*,/g)?.length ?? 0;
  const forks = skeleton.match(/[|?]/g)?.length ?? 0;
  return (AFFORDABLE_STEPS / 2 ** forks) ** (1 / (repeats + 1));
}

/** A user's regex. Its methods throw OutOfTime at the deadline, where a plain RegExp would backtrack for ever. */
export class Pattern {
  readonly #regex: RegExp;
  readonly #safeLength: number;

  /** Throws a SyntaxError when the source or the flags are bad. */
  constructor(source: string, flags = '') {
    const inline = new Set(LEADING_FLAGS.exec(source)?.[0].match(/[ims]/g));
    const all = flags + [...inline].filter((flag) => !flags.includes(flag)).join('');
    // Without Unicode mode, \p{L} would look for the letters "p{L}".
    const needsUnicode = /\\p\{/i.test(source) && !/[uv]/.test(flags);
    this.#regex = new RegExp(source.replace(LEADING_FLAGS, ''), needsUnicode ? `${all}u` : all);
    this.#safeLength = safeLength(this.#regex);
  }

  /** Whether it could backtrack for ever even on a short text. */
  get isRisky(): boolean {
    return this.#safeLength < 64;
  }

  exec(text: string, deadline: number): RegExpExecArray | null {
    return this.#run(text, deadline, () => this.#regex.exec(text));
  }

  replace(text: string, replacement: string, deadline: number): string {
    return this.#run(text, deadline, () => text.replace(this.#regex, replacement));
  }

  toString(): string {
    return String(this.#regex);
  }

  #run<Result>(text: string, deadline: number, work: () => Result): Result {
    this.#regex.lastIndex = 0;
    // The watchdog costs a thread for each call, which most patterns on most texts do not need.
    return text.length <= this.#safeLength ? work() : interruptAt(deadline, work);
  }
}

/** The source of a pattern, with no anchors and no group that captures. */
export const UUID = '[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}';

export const isUuid = (text: string): boolean => new RegExp(`^${UUID}$`).test(text);
