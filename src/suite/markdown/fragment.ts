// YAML that stands inside a Markdown file, with its positions given in that file.
import { displayPath, positionsIn } from '../../files/read.js';
import { parseSource, type Source } from '../../files/source.js';
import { caughtProblems, type Position, type Problem } from '../../problem.js';
import { misreadNumbers } from '../yaml-numbers.js';

/** A Markdown file with "\n" for its line ends, and what has been found wrong with it. */
export class Page {
  readonly problems: Problem[] = [];
  readonly warnings: Problem[] = [];
  readonly positionAt: (offset: number) => Position;
  readonly #lineEnds: number[];

  constructor(
    readonly file: string,
    readonly text: string,
  ) {
    this.positionAt = positionsIn(text);
    this.#lineEnds = [...text.matchAll(/\n|$/g)].map(({ index }) => index);
  }

  problemAt(offset: number, message: string, advice?: string): Problem {
    return { file: displayPath(this.file), ...this.positionAt(offset), message, mend: advice };
  }

  /** The place that is `distance` characters before the end of a line. */
  beforeEndOf(line: number, distance: number): Position {
    const start = (this.#lineEnds[line - 2] ?? -1) + 1;
    const offset = Math.max(start, (this.#lineEnds[line - 1] ?? this.text.length) - distance);
    return this.positionAt(Math.min(offset, this.text.length));
  }
}

export type Fragment = Pick<Source, 'value' | 'locate'>;

/** `firstLine` is the page's line for the first line of `yaml`. Gives nothing, with a problem, when it is not YAML. */
export function readFragment(page: Page, yaml: string, firstLine: number): Fragment | undefined {
  const lines = yaml.split('\n');
  // A line of the YAML differs from the page's only in its indentation, so columns are counted from the end.
  const onPage = ({ line = 1, column = 1 }: Partial<Position>) =>
    page.beforeEndOf(firstLine + line - 1, (lines[line - 1]?.length ?? 0) - column + 1);
  const moved = (problem: Problem) => ({ ...problem, file: displayPath(page.file), ...onPage(problem) });
  try {
    const source = parseSource(`${page.file}.yaml`, { text: yaml, encoding: { name: 'utf8', hasMark: false } });
    page.warnings.push(...misreadNumbers(source).map(moved));
    return { value: source.value, locate: (path, part) => onPage(source.locate(path, part) ?? {}) };
  } catch (error) {
    page.problems.push(...caughtProblems(error).map(moved));
    return undefined;
  }
}
