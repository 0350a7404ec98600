import { displayPath } from '../files/read.js';
import { describeProblem } from '../problem.js';
import type { KeptWorkspace, RunEvent, SuiteHeading, SuiteResult, TestResult } from '../results.js';
import { maskResult } from '../secrets/mask-result.js';
import type { Suite } from '../suite/model.js';
import { round } from '../text/quantity.js';
import type { RunOptions } from './options.js';

const MOST_SERVER_WARNINGS = 20;

/** Gathers the results of one suite on one revision, and emits an event for each. */
export class Recorder {
  readonly result: SuiteResult;
  readonly #heading: SuiteHeading;
  readonly #warnings = new Set<string>();
  readonly #started = performance.now();
  #droppedWarnings = 0;

  constructor(
    suite: Suite,
    protocolVersion: string | undefined,
    private readonly options: RunOptions,
    private readonly emit: (event: RunEvent) => void,
  ) {
    this.#heading = { name: suite.name, file: displayPath(suite.file), protocolVersion };
    const warnings = protocolVersion === suite.revisions[0] ? suite.warnings.map(describeProblem) : [];
    this.result = { ...this.#heading, durationMs: 0, warnings, tests: [] };
    emit({ type: 'suite-start', suite: this.#heading });
  }

  /** A server can misbehave without end, so only the first few are kept. */
  warn = (message: string): void => {
    if (this.#warnings.size < MOST_SERVER_WARNINGS) this.#warnings.add(message);
    else if (!this.#warnings.has(message)) this.#droppedWarnings++;
  };

  add = (result: TestResult): void => {
    const test = maskResult(result, this.options.secrets);
    this.result.tests.push(test);
    this.emit({ type: 'test-end', suite: this.#heading, test });
  };

  keepWorkspace(kept: KeptWorkspace): void {
    this.result.keptWorkspaces ??= [];
    this.result.keptWorkspaces.push(kept);
  }

  finish(): void {
    const { result } = this;
    const more = this.#droppedWarnings > 0 ? [`… and ${this.#droppedWarnings} more warnings`] : [];
    result.warnings = [...result.warnings, ...this.#warnings, ...more].map(this.options.secrets.maskShown);
    result.durationMs = round(performance.now() - this.#started, 1);
    this.emit({ type: 'suite-end', suite: result });
  }
}
