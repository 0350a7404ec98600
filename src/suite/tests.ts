import { readBudget } from '../budget/budget.js';
import { inside, type Located, problemAt, type SourceLocation } from '../files/source.js';
import { fillText, placeholdersIn, type Variables } from '../json/template.js';
import { arrayOr, isObject, isString, type Json, type JsonObject, objectOr } from '../json/value.js';
import type { Matchers } from '../matchers/types.js';
import { InputError, type Problem } from '../problem.js';
import { readSnapshot, type SnapshotSettings } from '../snapshot/spec.js';
import { parseDuration } from '../text/quantity.js';
import { readTestKeys, type TestKeys, targetOf } from './defaults.js';
import { DEFAULT_TIMEOUT, type Test } from './model.js';
import { FILLED_KEYS, readPlan } from './plan.js';
import { MOST_PROBLEMS } from './shape.js';
import { type Findings, readSkip } from './skip.js';
import { mistypedPlaceholders, unexpandedReferences } from './unfilled.js';

const DEFAULT_RETRY_DELAY = 100;
const NO_TAGS: readonly string[] = [];

export interface TestSetting extends Findings {
  defaults: Located<JsonObject>[];
  matchers: Matchers;
  variables: Variables;
  /** `setup` may declare any name. */
  hasSetup: boolean;
  snapshots: SnapshotSettings;
  /** Whether the runner or the server has this environment variable. */
  isInEnvironment(name: string): boolean;
}

/** Reads steps and tests in the order in which they run, so that it knows what has been captured before each. */
export class TestReader {
  readonly #setting: TestSetting;
  readonly #capturers = new Map<string, Test>();
  readonly #names = new Set<string>();
  readonly #snapshotOwners = new Map<string, string>();
  readonly #written: { keys: TestKeys; isSkipped: boolean }[] = [];

  constructor(setting: TestSetting) {
    this.#setting = setting;
  }

  readList(list: Json | undefined, { source, path }: SourceLocation, isStep: boolean): Test[] {
    const { defaults, problems } = this.#setting;
    const tests: Test[] = [];
    for (const [index, value] of arrayOr(list).entries()) {
      if (problems.length > MOST_PROBLEMS) break;
      const location = { source, path: [...path, index] };
      const keys = readTestKeys({ value: objectOr(value), location }, defaults, isStep, problems);
      if (!keys) continue;
      const first = tests.length;
      if (keys.value.each) this.#checkRows(keys);
      if (!keys.value.each) tests.push(this.#read(keys, location, isStep));
      else
        for (const [number, row] of arrayOr(keys.value.each).entries())
          tests.push(this.#read(keys, location, isStep, objectOr(row), number + 1));
      this.#written.push({ keys, isSkipped: tests.slice(first).every(({ skip }) => skip !== undefined) });
    }
    return tests;
  }

  /** Warnings about the placeholders of all that has been read. `fromSetup` are the names that `setup` returned. */
  checkPlaceholders(fromSetup: string[] = []): Problem[] {
    return mistypedPlaceholders(this.#written, [...this.#setting.variables.keys(), ...fromSetup]);
  }

  #read(keys: TestKeys, location: SourceLocation, isStep: boolean, row?: JsonObject, rowNumber?: number): Test {
    const { matchers, hasSetup, problems, warnings, isInEnvironment } = this.#setting;
    const { value, locationOf } = keys;
    const variables = row ? new Map([...this.#setting.variables, ...Object.entries(row)]) : this.#setting.variables;
    const label = (written: string) => {
      const filled = variables.size === 0 ? written : fillText(written, variables);
      return row && ![...placeholdersIn(written)].some((name) => Object.hasOwn(row, name))
        ? `${filled} #${rowNumber}`
        : filled;
    };
    const name = label(isString(value.name) ? value.name : `${keys.type} ${targetOf(keys)}`);
    const late = hasSetup || this.#capturers.size > 0 ? this.#lateNames(value, row) : undefined;
    const isPending = late && ((each: string) => late.includes(each) && !variables.has(each));
    const skip = readSkip(value.skip, () => locationOf('skip'), variables, this.#setting);
    // A test that does not run has no green to doubt.
    const findings = skip === undefined ? this.#setting : { problems, warnings: [] };
    if (skip === undefined) warnings.push(...unexpandedReferences(keys, variables, isInEnvironment));
    const test: Test = {
      name,
      location,
      plan: readPlan(keys, row || late ? { matchers, variables, isPending } : this.#setting, findings),
      timeout: parseDuration(value.timeout) ?? DEFAULT_TIMEOUT,
      validateOutput: value.validateOutput !== false,
      allowSecrets: value.allowSecrets === true,
      tags: (value.tags as string[] | undefined) ?? NO_TAGS,
      skip,
      only: value.only === true,
    };
    if (late) this.#defer(test, keys, late, row);
    if (value.performance)
      test.budget = readBudget({ value: objectOr(value.performance), location: locationOf('performance') }, problems);
    if (isObject(value.retry))
      test.retry = {
        attempts: Number(value.retry.attempts),
        delay: parseDuration(value.retry.delay) ?? DEFAULT_RETRY_DELAY,
      };
    const isRepeat = !isStep && this.#names.has(name);
    if (isRepeat)
      problems.push(
        problemAt(locationOf('name'), `Two tests are named ${JSON.stringify(name)}.`, 'Give each its own name.'),
      );
    else if (value.snapshot) this.#addSnapshot(test, keys, label, row !== undefined);
    if (!isStep) this.#names.add(name);
    for (const capture of test.plan.captures ?? []) this.#capturers.set(capture.name, test);
    return test;
  }

  /** A row that lacks a name would be tested with the braces as text. */
  #checkRows({ value, locationOf }: TestKeys): void {
    const rows = arrayOr(value.each).map(objectOr);
    const used = [...placeholdersIn(FILLED_KEYS.map((key) => value[key] ?? null))];
    const names = used.filter(
      (name) =>
        rows.some((row) => Object.hasOwn(row, name)) &&
        !this.#setting.variables.has(name) &&
        !this.#capturers.has(name),
    );
    for (const [index, row] of rows.entries()) {
      const missing = names.find((name) => !Object.hasOwn(row, name));
      if (missing)
        this.#setting.problems.push(
          problemAt(inside(locationOf('each'), index), `This row has no "${missing}", which the test uses.`, 'Add it.'),
        );
    }
  }

  /** The names in braces whose values may come only as the suite runs. */
  #lateNames(value: JsonObject, row: JsonObject = {}): string[] | undefined {
    const used = placeholdersIn(FILLED_KEYS.map((key) => value[key] ?? null));
    const late = [...used].filter(
      (name) => !Object.hasOwn(row, name) && (this.#setting.hasSetup || this.#capturers.has(name)),
    );
    return late.length > 0 ? late : undefined;
  }

  #defer(test: Test, keys: TestKeys, late: string[], row: JsonObject = {}): void {
    const { matchers } = this.#setting;
    test.needs = new Map([...this.#capturers].filter(([name]) => late.includes(name)));
    test.replan = (known) => {
      const problems: Problem[] = [];
      const plan = readPlan(
        keys,
        { matchers, variables: new Map([...known, ...Object.entries(row)]) },
        { problems, warnings: [] },
      );
      if (problems.length > 0) throw new InputError(problems);
      return plan;
    };
  }

  #addSnapshot(test: Test, { value, locationOf }: TestKeys, label: (written: string) => string, isRow: boolean): void {
    const { snapshots, problems } = this.#setting;
    const location = locationOf('snapshot');
    const snapshot = readSnapshot({ value: value.snapshot as Json, location }, test.name, snapshots, problems);
    if (snapshot.name !== test.name) snapshot.name = label(snapshot.name);
    test.snapshot = snapshot;
    const owner = this.#snapshotOwners.get(snapshot.name);
    if (snapshot.inline) {
      if (isRow)
        problems.push(
          problemAt(
            location,
            'The rows of "each" cannot share an inline snapshot.',
            'Use snapshot files, or "expect".',
            'key',
          ),
        );
    } else if (owner === undefined) this.#snapshotOwners.set(snapshot.name, test.name);
    else
      problems.push(
        problemAt(
          location,
          `The snapshot ${JSON.stringify(snapshot.name)} also belongs to the test ${JSON.stringify(owner)}.`,
          'Give each its own name.',
        ),
      );
  }
}
