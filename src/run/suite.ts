import type { BudgetName } from '../budget/budget.js';
import { judge } from '../budget/judge.js';
import { whyUnmeasurable } from '../budget/memory.js';
import { inside, type SourceLocation } from '../files/source.js';
import { InputError } from '../problem.js';
import type { Failure, RunEvent, SnapshotCounts, TestResult } from '../results.js';
import { orphansBeside } from '../snapshot/folder.js';
import { SnapshotStore } from '../snapshot/store.js';
import type { Suite, Test } from '../suite/model.js';
import { round } from '../text/quantity.js';
import type { SuiteContext } from './context.js';
import type { CoverageRecords } from './coverage.js';
import type { RunOptions } from './options.js';
import { Recorder } from './recorder.js';
import type { Selected } from './select.js';
import { ServerHandle } from './server-handle.js';
import { type Prepared, prepare } from './setup.js';
import { blocked, failed, runTest, skipped } from './test.js';

/** What all the suites of a run share. */
export interface RunState {
  options: RunOptions;
  snapshotCounts: SnapshotCounts;
  coverage?: CoverageRecords;
  sweptFiles: Set<string>;
  /** Why no further test starts. */
  stopped(): string | undefined;
}

/** Servers that outlive a suite, by revision, for suites that share one. */
export interface Sharing {
  suites: Suite[];
  servers: Map<string | undefined, ServerHandle>;
}

/** One suite from its setup to its teardown, once for each of its revisions. */
export class SuiteRun {
  readonly #suite: Suite;
  readonly #snapshots: SnapshotStore;

  constructor(
    private readonly selected: Selected,
    private readonly state: RunState,
    private readonly sharing: Sharing,
    private readonly emit: (event: RunEvent) => void,
  ) {
    const { snapshots, beforeAll, tests, afterAll } = selected.suite;
    const specs = [beforeAll, tests, afterAll].flatMap((list) =>
      list.filter(({ snapshot }) => snapshot).flatMap(({ snapshot }) => snapshot ?? []),
    );
    this.#suite = selected.suite;
    this.#snapshots = new SnapshotStore(snapshots, specs, state.snapshotCounts);
  }

  async run(): Promise<void> {
    const [suite, { options, stopped }] = [this.#suite, this.state];
    const prepared = await prepare(stopped() ? { ...suite, setup: undefined } : suite, options.signal);
    options.secrets.addNamed(prepared.env);
    for (const [index, revision] of suite.revisions.entries()) {
      const recorder = new Recorder(suite, revision, options, this.emit);
      const server = this.#serverFor(revision, prepared);
      server.warn = recorder.warn;
      try {
        await this.#runOn(server, prepared, recorder);
      } finally {
        if (suite === this.sharing.suites.at(-1)) await server.close();
      }
      if (index === suite.revisions.length - 1) await this.#wrapUp(prepared, recorder);
      recorder.finish();
    }
  }

  #serverFor(protocolVersion: string | undefined, { env }: Prepared): ServerHandle {
    const { servers, suites } = this.sharing;
    const { process, ...rest } = this.#suite.server;
    const spec = { ...rest, protocolVersion, process: process && { ...process, env: { ...process.env, ...env } } };
    const server = servers.get(protocolVersion) ?? new ServerHandle(spec, suites, this.state.options);
    servers.set(protocolVersion, server);
    return server;
  }

  async #runOn(server: ServerHandle, prepared: Prepared, recorder: Recorder): Promise<void> {
    const [suite, { options, stopped }] = [this.#suite, this.state];
    const { tests, passedOver } = this.selected;
    const variables = new Map([...suite.variables, ...Object.entries(prepared.variables)]);
    const coverage = this.state.coverage?.of(suite.server);
    const context: SuiteContext = {
      suite,
      server,
      options,
      variables,
      matcherOptions: prepared.matcherOptions,
      snapshots: this.#snapshots,
      warn: recorder.warn,
    };
    const isDue = !stopped() && tests.some(({ skip }) => skip === undefined);

    let obstacle = prepared.failure && 'setup failed';
    if (prepared.failure && suite.setup && !stopped())
      recorder.add(failed('setup', suite.setup.location, [prepared.failure], { errored: true }));
    for (const step of isDue ? suite.beforeAll : []) {
      if (!obstacle && !(await this.#runStep('beforeAll', step, context, recorder)))
        obstacle = `the step ${JSON.stringify(step.name)} of beforeAll failed`;
    }
    context.coverage = coverage;
    for (const test of tests) {
      const reason =
        test.skip ??
        (passedOver?.has(test)
          ? 'another test has "only"'
          : obstacle && !options.signal?.aborted
            ? undefined
            : stopped());
      if (reason === undefined && obstacle) recorder.add(blocked(test, obstacle));
      else
        recorder.add(
          this.#settle(await runTest(reason === undefined ? test : { ...test, skip: reason }, context), test.location),
        );
    }
    context.coverage = undefined;
    if (!isDue || prepared.failure || options.signal?.aborted) return;
    if (coverage) await coverage.takeInventory(await server.open('coverage'));
    for (const step of server.failure ? [] : suite.afterAll) await this.#runStep('afterAll', step, context, recorder);
    await this.#judgeLimits(server, recorder);
    recorder.result.startupMs = server.startupMs && round(server.startupMs, 1);
  }

  /** A step is reported only when it fails. */
  async #runStep(list: string, step: Test, context: SuiteContext, recorder: Recorder): Promise<boolean> {
    const result = this.#settle(await runTest(step, context), step.location);
    if (result.status === 'failed') recorder.add({ ...result, name: `${list}: ${step.name}` });
    else if (result.status === 'skipped' && step.skip === undefined)
      recorder.warn(`The step ${JSON.stringify(step.name)} of ${list} was skipped: ${result.skipReason}.`);
    return result.status !== 'failed';
  }

  #settle(result: TestResult, location: SourceLocation): TestResult {
    if (result.status === 'failed' && this.state.options.signal?.aborted) return skipped(result.name, 'interrupted');
    if (!this.state.options.strayErrors?.length) return result;
    return failed(result.name, location, [...this.#takeStrays(), ...result.failures], {
      durationMs: result.durationMs,
      errored: true,
    });
  }

  #takeStrays(): Failure[] {
    const mend = 'It may come from a timer or a promise that a matcher or setup left behind earlier.';
    return (this.state.options.strayErrors?.splice(0) ?? [])
      .slice(0, 5)
      .map((message) => ({ message: `Uncaught error in a user's code: ${message}`, mend }));
  }

  async #judgeLimits(server: ServerHandle, recorder: Recorder): Promise<void> {
    const { values, location } = this.#suite.limits;
    for (const [name, limit] of Object.entries(values) as [BudgetName, number][]) {
      const measured = name === 'maxRss' ? await server.peakMemory() : server.startupMs;
      const why = server.startupMs === undefined ? 'the server did not start' : whyUnmeasurable(server.spec);
      const { budgets, failures } = judge(
        { [name]: limit },
        { [name]: measured },
        1,
        this.state.options.budgetScale ?? 1,
        why,
      );
      const more = { durationMs: name === 'maxStartup' ? round(measured ?? 0, 3) : 0, performance: { budgets } };
      recorder.add(
        failures.length > 0
          ? failed(name, inside(location, name), failures, more)
          : { name, status: 'passed', failures, ...more },
      );
    }
  }

  async #wrapUp(prepared: Prepared, recorder: Recorder): Promise<void> {
    const [suite, { options, sweptFiles, stopped }] = [this.#suite, this.state];
    const top = { source: suite.limits.location.source, path: [] };
    const failure = await prepared.teardown();
    if (failure) recorder.add(failed('teardown', suite.setup?.location ?? top, [failure], { errored: true }));
    if (options.strayErrors?.length) recorder.add(failed('uncaught error', top, this.#takeStrays(), { errored: true }));
    try {
      this.#snapshots.flush();
      const orphans = options.sweepsOrphans
        ? orphansBeside(suite.snapshots.folder, suite.file).filter((file) => !sweptFiles.has(file))
        : [];
      for (const file of orphans) sweptFiles.add(file);
      const obsolete = top.source.content && !stopped() ? this.#snapshots.sweep(orphans, options.update === true) : [];
      if (obsolete.length > 0) recorder.result.obsoleteSnapshots = obsolete;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      recorder.add(failed('writing snapshots', top, [{ message: error.message }], { errored: true }));
    }
  }
}
