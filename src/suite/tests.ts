import { type Budget, hasIterations, readBudget } from '../budget/budget.js';
import type { ServerSpec } from '../connection/model.js';
import { inside, type Located, problemAt, type SourceLocation } from '../files/source.js';
import { fillText, placeholdersIn, type Variables } from '../json/template.js';
import { arrayOr, isObject, isString, type Json, type JsonObject, objectOr, omit } from '../json/value.js';
import type { Matchers } from '../matchers/types.js';
import { type Problem, withoutProblems } from '../problem.js';
import { readSnapshot, type SnapshotSettings, type SnapshotSpec } from '../snapshot/spec.js';
import { parseDuration } from '../text/quantity.js';
import type { Callers } from './callers.js';
import { checkHttpKeys } from './http-keys.js';
import { type Caller, DEFAULT_TIMEOUT, ITERATION, type Test } from './model.js';
import type { OwnServerKeys, OwnServers } from './own-server.js';
import { FILLED_KEYS, readPlan } from './plan.js';
import { rowVariablesIn } from './server-variables.js';
import { checkSessionPerCall } from './session-per-call.js';
import { MOST_PROBLEMS } from './shape.js';
import { type Diagnostics, readSkip } from './skip.js';
import { readTestKeys, type TestKeys, targetOf } from './test-keys.js';
import { addPartners, keysOfEachCaller } from './together.js';
import { mistypedPlaceholders, unexpandedReferences } from './unfilled.js';
import type { WorldKeys } from './world-keys.js';

const DEFAULT_RETRY_DELAY = 100;
const NO_TAGS: readonly string[] = [];

interface TestContext extends Diagnostics {
  defaults: Located<JsonObject>[];
  /** Set when the suite has "callers" or an "as". */
  callers?: Callers;
  matchers: Matchers;
  variables: Variables;
  /** `setup` may declare any name. */
  hasSetup: boolean;
  world?: WorldKeys;
  isIsolated: boolean;
  server: ServerSpec;
  /** Set when a test has a server of its own. */
  ownServers?: OwnServers;
  snapshots: SnapshotSettings;
  /** Without `{{` or `${` in its files, a suite is not searched for mistyped variables, which takes time. */
  hasBraces: boolean;
  /** Whether the runner or the server has this environment variable. */
  isInEnvironment(name: string): boolean;
}

type ReadKeys = TestKeys & { addServer?: OwnServerKeys['addServer'] };

/** A row of `each`, numbered from 1. */
interface EachRow {
  values: JsonObject;
  number: number;
}

const withRow = (variables: Variables, row: JsonObject): Variables => new Map([...variables, ...Object.entries(row)]);

const variablesUsedBy = (test: JsonObject) => [...placeholdersIn(FILLED_KEYS.map((key) => test[key] ?? null))];

/** A name that uses nothing of its row gets the row's number, so that the rows can be told apart. */
function fillName(written: string, variables: Variables, row?: EachRow): string {
  const filled = variables.size === 0 ? written : fillText(written, variables);
  if (!row || [...placeholdersIn(written)].some((name) => Object.hasOwn(row.values, name))) return filled;
  return `${filled} #${row.number}`;
}

const readRetry = ({ attempts, delay }: JsonObject): Test['retry'] => ({
  attempts: Number(attempts),
  delay: parseDuration(delay) ?? DEFAULT_RETRY_DELAY,
});

/** Reads steps and tests in the order in which they run, so that it knows what has been captured before each. */
export class TestReader {
  readonly #context: TestContext;
  readonly #capturers = new Map<string, Test>();
  /** The captures of steps alone, which are all that an isolated test can use. */
  readonly #stepCapturers = new Map<string, Test>();
  readonly #names = new Set<string>();
  readonly #snapshotOwners = new Map<string, string>();
  readonly #written: { keys: TestKeys; isSkipped: boolean; server?: ServerSpec }[] = [];

  constructor(context: TestContext) {
    this.#context = context;
  }

  readList(list: Json | undefined, { source, path }: SourceLocation, isStep: boolean): Test[] {
    const { defaults, problems, hasBraces, ownServers } = this.#context;
    const tests: Test[] = [];
    for (const [index, value] of arrayOr(list).entries()) {
      if (problems.length > MOST_PROBLEMS) break;
      const location = { source, path: [...path, index] };
      const written = ownServers?.withCall(objectOr(value)) ?? objectOr(value);
      const merged = readTestKeys({ value: written, location }, defaults, isStep, problems);
      if (!merged) continue;
      const own = ownServers?.of(merged, written, isStep);
      const keys: ReadKeys = own ? { ...own.keys, addServer: own.addServer } : merged;
      const read = this.#readRows(keys, location, isStep);
      for (const test of read) tests.push(test);
      const isSkipped = read.every(({ skip }) => skip !== undefined);
      if (hasBraces) this.#written.push({ keys, isSkipped, server: read[0]?.server?.spec });
    }
    return tests;
  }

  /** Warnings about the placeholders of all that has been read. `fromSetup` are the names that `setup` returned. */
  checkPlaceholders(fromSetup: string[] = []): Problem[] {
    const { variables, world, callers } = this.#context;
    const declared = [...variables.keys(), ...(world?.names ?? []), ...(callers?.variableNames ?? [])];
    const ofServer = [...variables.keys(), ...(world?.names ?? []), ...fromSetup];
    const ofRows = this.#written.flatMap(({ keys, isSkipped, server = this.#context.server }) =>
      isSkipped ? [] : rowVariablesIn(server, keys, ofServer),
    );
    return [
      ...mistypedPlaceholders(this.#written, [...declared, ...fromSetup]),
      ...ofRows,
      ...(callers?.unfilled(fromSetup) ?? []),
    ];
  }

  /** One test for each row of `each`, or just one without it. */
  #readRows(keys: ReadKeys, location: SourceLocation, isStep: boolean): Test[] {
    if (!keys.value.each) return [this.#read(keys, location, isStep)];
    this.#checkRows(keys);
    return arrayOr(keys.value.each).map((row, index) =>
      this.#read(keys, location, isStep, { values: objectOr(row), number: index + 1 }),
    );
  }

  #read(keys: ReadKeys, location: SourceLocation, isStep: boolean, row?: EachRow): Test {
    const { callers, variables, problems } = this.#context;
    const ofEach = callers && keysOfEachCaller(keys, withRow(variables, row?.values ?? {}), problems);
    if (!ofEach) return this.#readAs(keys, location, isStep, row);
    const [first = keys, ...others] = ofEach;
    const test = this.#readAs(first, location, isStep, row);
    const partners = others.map((each) => this.#readAs(each, location, isStep, row, true));
    addPartners(test, partners, keys, problems);
    return test;
  }

  /** The test as one caller, or as none. A partner shares the name of the first caller's. */
  #readAs(keys: ReadKeys, location: SourceLocation, isStep: boolean, row?: EachRow, isPartner = false): Test {
    const { matchers, world, problems, isInEnvironment, hasBraces } = this.#context;
    const { value, locationOf } = keys;
    const caller = this.#callerOf(keys, row);
    const own = caller ? { ...this.#variablesOf(caller), ...row?.values } : row?.values;
    const variables = own ? withRow(this.#context.variables, own) : this.#context.variables;
    const late = this.#lateNames(value, own);
    const isPending = late && ((name: string) => late.includes(name) && !variables.has(name));
    const skip = readSkip(value.skip, () => locationOf('skip'), variables, this.#context);
    // Warnings are about passing for the wrong reason, which a skipped test cannot do.
    const diagnostics: Diagnostics = skip === undefined ? this.#context : { problems, warnings: [] };
    if (hasBraces) diagnostics.warnings.push(...unexpandedReferences(keys, variables, isInEnvironment));
    const test: Test = {
      name: fillName(isString(value.name) ? value.name : `${keys.type} ${targetOf(keys)}`, variables, row),
      location,
      plan: readPlan(keys, { matchers, variables, isPending, world }, diagnostics),
      timeout: parseDuration(value.timeout) ?? DEFAULT_TIMEOUT,
      validateOutput: value.validateOutput !== false,
      allowSecrets: value.allowSecrets === true,
      tags: (value.tags as string[] | undefined) ?? NO_TAGS,
      skip,
      only: value.only === true,
    };
    keys.addServer?.(test, own, caller);
    checkHttpKeys(keys, test, this.#context.server, problems);
    if (late) this.#defer(test, keys, late, isStep, own);
    if (this.#context.callers) this.#runAs(caller, test, keys, variables, isStep);
    if (value.performance) test.budget = this.#readBudget(keys, test);
    if (isObject(value.retry)) test.retry = readRetry(value.retry);
    const hasOwnName = isStep || isPartner || this.#claimName(test.name, keys);
    if (hasOwnName && value.snapshot) test.snapshot = this.#readSnapshot(test.name, keys, variables, row);
    this.#noteCaptures(test, isStep);
    return test;
  }

  #readBudget(keys: TestKeys, test: Test): Budget {
    const { server, problems } = this.#context;
    const written = { value: objectOr(keys.value.performance), location: keys.locationOf('performance') };
    const budget = readBudget(written, problems);
    if (budget.sessionPerCall) checkSessionPerCall(keys, test, server, problems);
    return budget;
  }

  #callerOf({ value, locationOf }: TestKeys, row?: EachRow): Caller | undefined {
    const { callers, variables } = this.#context;
    if (!isString(value.as)) return undefined;
    return callers?.find(value.as, locationOf('as'), withRow(variables, row?.values ?? {}));
  }

  /** A capture replaces a caller's variable, as it does the suite's. */
  #variablesOf({ variables }: Caller): JsonObject {
    return omit(variables, (name) => this.#capturers.has(name));
  }

  /** Checks that the test and its caller's headers have the variables that they use. */
  #runAs(caller: Caller | undefined, test: Test, { value }: TestKeys, variables: Variables, isStep: boolean): void {
    const { callers, hasSetup, world } = this.#context;
    const isUnknownCaller = !caller && value.as !== undefined;
    if (!callers || isUnknownCaller) return;
    const known = [...this.#context.variables.keys(), ...(world?.names ?? []), ...this.#capturers.keys()];
    const unknown = variablesUsedBy(value).filter((name) => !variables.has(name) && !known.includes(name));
    callers.checkVariables(caller, unknown, test.location, hasSetup);
    if (!caller) return;
    test.caller = caller;
    // A command makes no call, so it takes only the caller's variables.
    if (test.plan.call.kind === 'run') return;
    if (!test.server?.spec.http) callers.checkTransport(caller);
    if (!hasSetup) callers.checkHeaders(caller, known);
    test.needs = new Map([...(test.needs ?? []), ...this.#capturersOf(callers.neededBy(caller), test, isStep)]);
  }

  #noteCaptures(test: Test, isStep: boolean): void {
    for (const { name } of test.plan.captures ?? []) {
      this.#capturers.set(name, test);
      if (isStep) this.#stepCapturers.set(name, test);
    }
  }

  /** The earlier tests and steps that capture these names. */
  #capturersOf(names: string[], { location, server }: Test, isStep: boolean): Map<string, Test> {
    const { isIsolated, problems, variables } = this.#context;
    const visible = (isIsolated || server) && !isStep ? this.#stepCapturers : this.#capturers;
    const usable = new Map([...visible].filter(([name, other]) => names.includes(name) && (isStep || !other.server)));
    for (const name of names.filter((each) => !usable.has(each) && !variables.has(each))) {
      const other = this.#capturers.get(name);
      if (!other) continue;
      const why = isIsolated
        ? `with "isolation": "test" no test sees another's captures`
        : 'a test with its own "server" shares no captures with other tests';
      const message = `{{${name}}} is captured by ${JSON.stringify(other.name)}, but ${why}.`;
      problems.push(problemAt(location, message, 'Capture it in "beforeEach".'));
    }
    return usable;
  }

  /** False, with a problem, when an earlier test has the name. */
  #claimName(name: string, { locationOf }: TestKeys): boolean {
    if (this.#names.has(name)) {
      this.#context.problems.push(
        problemAt(locationOf('name'), `Two tests are named ${JSON.stringify(name)}.`, 'Give each its own name.'),
      );
      return false;
    }
    this.#names.add(name);
    return true;
  }

  /** A row that lacks a name would be tested with the braces as text. */
  #checkRows({ value, locationOf }: TestKeys): void {
    const { variables, problems } = this.#context;
    const rows = arrayOr(value.each).map(objectOr);
    const names = [...variablesUsedBy(value), ...placeholdersIn(value.server)].filter(
      (name) => rows.some((row) => Object.hasOwn(row, name)) && !variables.has(name) && !this.#capturers.has(name),
    );
    for (const [index, row] of rows.entries()) {
      const missing = names.find((name) => !Object.hasOwn(row, name));
      const message = `This row has no "${missing}", which the test uses.`;
      if (missing) problems.push(problemAt(inside(locationOf('each'), index), message, 'Add it.'));
    }
  }

  /** The names in braces whose values may come only as the suite runs. */
  #lateNames(value: JsonObject, row: JsonObject = {}): string[] | undefined {
    const { hasSetup, world } = this.#context;
    const isRepeated = hasIterations(value);
    if (!hasSetup && !world && !isRepeated && this.#capturers.size === 0) return undefined;
    const isLate = (name: string) =>
      hasSetup || this.#capturers.has(name) || world?.names.includes(name) || (isRepeated && name === ITERATION);
    const late = variablesUsedBy(value).filter((name) => !Object.hasOwn(row, name) && isLate(name));
    return late.length > 0 ? late : undefined;
  }

  /** Has the test planned again when it runs, once the `late` names have values. */
  #defer(test: Test, keys: TestKeys, late: string[], isStep: boolean, row: JsonObject = {}): void {
    const { matchers, world } = this.#context;
    test.needs = this.#capturersOf(late, test, isStep);
    test.countsCalls = hasIterations(keys.value) && late.includes(ITERATION);
    test.replan = (known) =>
      withoutProblems((problems) =>
        readPlan(keys, { matchers, world, variables: withRow(known, row) }, { problems, warnings: [] }),
      );
  }

  #readSnapshot(testName: string, { value, locationOf }: TestKeys, variables: Variables, row?: EachRow): SnapshotSpec {
    const { snapshots, problems } = this.#context;
    const location = locationOf('snapshot');
    const snapshot = readSnapshot({ value: value.snapshot as Json, location }, testName, snapshots, problems);
    if (snapshot.name !== testName) snapshot.name = fillName(snapshot.name, variables, row);
    const owner = this.#snapshotOwners.get(snapshot.name);
    if (snapshot.inline) {
      const message = 'The rows of "each" cannot share an inline snapshot.';
      if (row) problems.push(problemAt(location, message, 'Use snapshot files, or "expect".', 'key'));
    } else if (owner !== undefined) {
      const message = `The snapshot ${JSON.stringify(snapshot.name)} also belongs to the test ${JSON.stringify(owner)}.`;
      problems.push(problemAt(location, message, 'Give each its own name.'));
    } else this.#snapshotOwners.set(snapshot.name, testName);
    return snapshot;
  }
}
