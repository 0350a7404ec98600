// Asks about each change of the snapshots that differ, and stores what is accepted. --review and --watch both use it.
import { groupBy } from '../../group-by.js';
import { InputError } from '../../problem.js';
import type { Palette } from '../../report/palette.js';
import { renderProblems } from '../../report/problems.js';
import { acceptInto, type PendingSnapshot } from '../../snapshot/pending.js';
import { plural } from '../../text/words.js';
import { Keyboard } from './keyboard.js';
import { isAbout, type Question, Questions } from './questions.js';
import { type Answer, answerFor, HELP, keysLine, questionScreen, snapshotScreen } from './screens.js';

export interface ReviewOptions {
  say(text: string): void;
  colour: Palette;
  signal: AbortSignal;
  /** Called as soon as an answer has been stored. */
  onWrite?(): void;
}

class SnapshotReview {
  readonly written = new Set<PendingSnapshot>();
  readonly #questions: Questions;

  constructor(
    snapshots: PendingSnapshot[],
    private readonly keyboard: Keyboard,
    private readonly options: ReviewOptions,
  ) {
    this.#questions = new Questions(snapshots);
  }

  async run(): Promise<void> {
    let answered = 0;
    for (;;) {
      const left = this.#questions.list();
      const [question] = left;
      if (!question) return;
      const title = `Change ${answered + 1} of ${answered + left.length}`;
      const screen = questionScreen(title, question, this.options.colour);
      let answer = await this.#ask(screen, ['accept', 'reject', 'one by one']);
      if (answer === 'one by one') answer = await this.#oneByOne(question);
      else this.#apply(answer, question);
      if (answer === 'quit') return;
      if (answer !== 'back') answered++;
    }
  }

  /** Gives the last answer. */
  async #oneByOne(question: Question): Promise<Answer> {
    let answer: Answer = 'back';
    for (const [index, snapshot] of question.snapshots.entries()) {
      const own = this.#questions.narrow(question, snapshot);
      const title = `Snapshot ${index + 1} of ${question.snapshots.length}`;
      answer = await this.#ask(snapshotScreen(title, own, this.options.colour), ['accept', 'reject', 'back']);
      if (answer === 'quit' || answer === 'back') break;
      this.#apply(answer, own);
    }
    return answer;
  }

  async #ask(screen: string, choices: Answer[]): Promise<Answer> {
    const { say, colour } = this.options;
    const offered: Answer[] = [...choices, 'quit', 'help'];
    const keys = keysLine(offered, colour);
    let text: string | undefined = `\n${screen}\n\n${keys}`;
    for (;;) {
      const key = await this.keyboard.ask(() => text && say(text));
      const answer = key === undefined ? 'quit' : answerFor(key, offered);
      if (answer && answer !== 'help') return answer;
      text = answer && `\n${HELP}\n\n${keys}`;
    }
  }

  #apply(answer: Answer, question: Question): void {
    if (answer === 'accept') this.#accept(question);
    if (answer !== 'reject') return;
    this.#questions.reject(question);
    this.options.say(this.options.colour.red(`✗ Rejected for ${plural(question.snapshots.length, 'snapshot')}.`));
  }

  #accept(question: Question): void {
    const { say, colour, onWrite } = this.options;
    const byFile = groupBy(question.snapshots, ({ file }) => file);
    const written = [...byFile.values()].flatMap((snapshots) => this.#write(snapshots, question));
    onWrite?.();
    for (const snapshot of written) {
      this.written.add(snapshot);
      this.#questions.refresh(snapshot);
    }
    if (written.length > 0) say(colour.green(`✓ Stored in ${plural(written.length, 'snapshot')}.`));
  }

  /** A file that cannot be written leaves the review, and the other files go on. */
  #write(snapshotsOfFile: PendingSnapshot[], question: Question): PendingSnapshot[] {
    try {
      return acceptInto(snapshotsOfFile, isAbout(question));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.options.say(renderProblems(error.problems, this.options.colour).trimEnd());
      for (const snapshot of snapshotsOfFile) this.#questions.drop(snapshot);
      return [];
    }
  }
}

/** Gives the number of snapshots that were written. Their `stored` is brought up to date. */
export async function reviewSnapshots(snapshots: PendingSnapshot[], options: ReviewOptions): Promise<number> {
  const keyboard = new Keyboard(options.signal);
  try {
    const review = new SnapshotReview(snapshots, keyboard, options);
    await review.run();
    return review.written.size;
  } finally {
    keyboard.close();
  }
}
