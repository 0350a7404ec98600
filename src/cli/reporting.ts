import { writeAtomically } from '../files/write.js';
import { InputError, messageOf, type Problem } from '../problem.js';
import { PLAIN } from '../report/palette.js';
import { defuse, type Reporter } from '../report/reporter.js';
import type { Report, RunEvent } from '../results.js';
import { printable } from '../text/printable.js';
import { addNamedInputs } from './inputs.js';
import type { Output } from './output.js';
import type { Invocation } from './parse.js';
import { BUILT_IN, chosenReporters, type ReporterChoice, refuseOverwriting, reporterFor } from './reporters.js';

const PROGRESS_AFTER_MS = 500;
const BATCH_SIZE = 200;
const BATCH_MS = 50;

/** One reporter and where its text goes. A reporter that throws hears no more, and the others go on. */
class Channel {
  problem?: Problem;
  #text = '';
  #queue?: Promise<void>;

  constructor(
    private readonly wanted: ReporterChoice,
    private readonly reporter: Reporter,
    private readonly output: Output,
  ) {}

  emit(event: RunEvent): void {
    const step = this.#queue ? this.#queue.then(() => this.#tell(event)) : this.#tell(event);
    if (step) this.#queue = step;
  }

  async finish(): Promise<void> {
    await this.#queue;
    try {
      if (this.wanted.file && !this.problem) writeAtomically(this.wanted.file, this.#text);
    } catch (error) {
      this.problem = (error as InputError).problems[0];
    }
  }

  #tell(event: RunEvent): Promise<void> | undefined {
    try {
      const text = this.problem ? undefined : this.reporter(event);
      if (text instanceof Promise) return text.then(this.#take, this.#fail);
      this.#take(text);
    } catch (error) {
      this.#fail(error);
    }
    return undefined;
  }

  #take = (text: unknown): void => {
    if (typeof text !== 'string') return;
    if (this.wanted.file) this.#text += text;
    else this.output.write(this.wanted.name === 'default' ? defuse(text) : text);
  };

  #fail = (error: unknown): void => {
    this.problem = { message: `The reporter ${this.wanted.name} failed: ${messageOf(error)}` };
  };
}

function progressLine(output: Output, activity: () => string | undefined): (event: RunEvent) => void {
  let [started, total, done, failed] = [0, 0, 0, 0];
  const status = () => {
    const [ms, doing] = [performance.now() - started, activity()];
    return ms < PROGRESS_AFTER_MS
      ? ''
      : `  ${Math.min(done, total)} of ${total} tests${failed > 0 ? `, ${failed} failed` : ''}, ${Math.floor(ms / 1000)} s${doing ? `; ${printable(doing)}` : ''}`;
  };
  return (event) => {
    if (event.type === 'progress') ({ done, failed } = event);
    if (event.type === 'run-start') [started, total] = [performance.now(), event.total];
    if (event.type === 'run-start' || event.type === 'run-end')
      output.showStatus(event.type === 'run-start' ? status : undefined);
  };
}

export interface Reporting {
  emit(event: RunEvent): void;
  /** Adds the text to the progress line of a terminal, until it is called with nothing. */
  showActivity(text?: string): void;
  /** Writes the files. Throws an InputError when a reporter has failed. */
  finish(): Promise<void>;
  /** Throws an InputError when a report would overwrite an input that has come to be known since the start. */
  refuseOverwriting(): void;
}

/** Throws an InputError. */
export async function startReporting(
  invocation: Invocation,
  output: Output,
  all = chosenReporters(invocation.flags),
): Promise<Reporting> {
  const { flags } = invocation;
  if (all.some(({ file }) => file)) addNamedInputs(invocation);
  if (all.some(({ name, file }) => !file && name !== 'default' && BUILT_IN.has(name))) output.reserve();
  const channels: Channel[] = [];
  for (const wanted of all) {
    const reporter = await reporterFor(wanted.name, flags, wanted.file ? PLAIN : output.colour);
    channels.push(new Channel(wanted, reporter, output));
  }
  refuseOverwriting(all);
  const isLive = output.isTerminal && !flags.debug && all.some(({ name, file }) => !file && name === 'default');
  let activity: string | undefined;
  const progress = isLive ? progressLine(output, () => activity) : undefined;
  // Events of quick tests go to the reporters in batches, which is faster than reporting between every two calls.
  const waiting: RunEvent[] = [];
  let timer: NodeJS.Timeout | undefined;
  function tell(): void {
    clearTimeout(timer);
    timer = undefined;
    for (const event of waiting.splice(0)) for (const channel of channels) channel.emit(event);
  }
  return {
    emit(event) {
      progress?.(event);
      waiting.push(event);
      if (waiting.length >= BATCH_SIZE || (event.type !== 'test-end' && event.type !== 'progress')) tell();
      else timer ??= setTimeout(tell, BATCH_MS);
    },
    showActivity(text) {
      activity = text;
    },
    refuseOverwriting: () => refuseOverwriting(all),
    async finish() {
      for (const channel of channels) await channel.finish();
      const problems = channels.flatMap(({ problem }) => problem ?? []);
      if (problems.length > 0) throw new InputError(problems);
    },
  };
}

/** Gives the reporters the events that a run with this report would have had, and finishes. */
export function replay(report: Report, { emit, finish }: Reporting): Promise<void> {
  emit({ type: 'run-start', total: report.summary.total });
  for (const result of report.suites) {
    const suite = { name: result.name, file: result.file, protocolVersion: result.protocolVersion };
    emit({ type: 'suite-start', suite });
    for (const test of result.tests) emit({ type: 'test-end', suite, test });
    emit({ type: 'suite-end', suite: result });
  }
  emit({ type: 'run-end', report });
  return finish();
}
