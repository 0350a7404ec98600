// Our own format, in JSON or YAML, whose keys override those of the config.
import { basename } from 'node:path';
import { readLimits } from '../budget/budget.js';
import type { ServerSpec } from '../connection/model.js';
import { type Located, problemAt, type Source } from '../files/source.js';
import { child, type Json, type JsonObject, objectOr, stringOr } from '../json/value.js';
import { loadModule, ModuleError } from '../matchers/modules.js';
import { loadMatchers } from '../matchers/registry.js';
import type { Setup } from '../matchers/types.js';
import { describeProblem, type Problem } from '../problem.js';
import { readSnapshotSettings } from '../snapshot/spec.js';
import { type Config, type Loading, serverFor } from './config.js';
import { checkDefaults } from './defaults.js';
import type { Suite } from './model.js';
import type { SuiteKey } from './schemas.js';
import { SERVER_DEFAULTS } from './server.js';
import { checkShape } from './shape.js';
import { TestReader } from './tests.js';

async function loadSetup(written: Located | undefined, problems: Problem[]): Promise<Suite['setup']> {
  if (!written) return undefined;
  const { value, location } = written;
  try {
    const { file, exported } = await loadModule(String(value), location.source.file);
    if (typeof exported === 'function') return { run: exported as Setup, file, location };
    throw new ModuleError(
      `${value} does not export a function.`,
      'Make the function its default export, or name it: "./setup.js#name".',
    );
  } catch (error) {
    if (!(error instanceof ModuleError)) throw error;
    problems.push(problemAt(location, error.message, error.mend));
    return undefined;
  }
}

/** Wraps a setup so that `onNames` gets the names of the variables that it returns. */
const reportingVariableNames =
  (run: Setup, onNames: (names: string[]) => void): Setup =>
  async () => {
    const result = await run();
    onNames(Object.keys(result?.variables ?? {}));
    return result;
  };

/** Drops repeats, since rows and defaults give many tests the same warning. */
function addWarnings(suite: Suite, warnings: Problem[]): void {
  const all = [...suite.warnings, ...warnings];
  suite.warnings = [...new Map(all.map((warning) => [describeProblem(warning), warning])).values()];
}

/** The values that these files give a key, in the files' order. */
function layersOf<Value extends Json>(key: SuiteKey, sources: (Source | undefined)[]): Located<Value>[] {
  return sources.flatMap((source) => {
    const value = child(source?.value, key) as Value | undefined;
    return source && value !== undefined ? [{ value, location: { source, path: [key] } }] : [];
  });
}

const mayHoldBraces = ({ content }: Source) => !content || content.text.includes('{{') || content.text.includes('${');

const isInEnvironment = (name: string, server: ServerSpec) =>
  Object.hasOwn(process.env, name) || Object.hasOwn(server.process?.env ?? {}, name);

export async function readConfig(source: Source, { problems }: Loading): Promise<Config> {
  await checkShape(source, 'config', problems);
  return { file: source.file, shared: source };
}

export async function readSuite(source: Source, config: Config | undefined, loading: Loading): Promise<Suite> {
  const { problems } = loading;
  await checkShape(source, 'suite', problems);
  const value = objectOr(source.value);
  const at = (key: SuiteKey) => ({ source, path: [key] });
  const layers = <Value extends Json = JsonObject>(key: SuiteKey) => layersOf<Value>(key, [config?.shared, source]);
  const { server = SERVER_DEFAULTS, revisions = [], inputs = [] } = serverFor(source, config, loading) ?? {};
  const matchers = await loadMatchers(layers('matchers'), problems, inputs);
  const setup = await loadSetup(layers('setup').at(-1), problems);
  const snapshots = readSnapshotSettings(layers('snapshots'), source.file, problems);
  const variables = new Map(Object.entries(objectOr(value.variables)));
  const defaults = layers('defaults');
  for (const layer of defaults) checkDefaults(layer, problems);
  const warnings: Problem[] = [];
  const reader = new TestReader({
    defaults,
    matchers,
    variables,
    hasSetup: setup !== undefined,
    snapshots,
    hasBraces: [config?.shared, source].some((each) => each && mayHoldBraces(each)),
    isInEnvironment: (name) => isInEnvironment(name, server),
    problems,
    warnings,
  });
  const suite: Suite = {
    name: stringOr(value.name) ?? basename(source.file),
    file: source.file,
    server,
    revisions,
    matchers,
    setup,
    variables,
    snapshots,
    limits: { values: readLimits(objectOr(value.performance)), location: at('performance') },
    beforeAll: reader.readList(value.beforeAll, at('beforeAll'), true),
    tests: reader.readList(value.tests, at('tests'), false),
    afterAll: reader.readList(value.afterAll, at('afterAll'), true),
    warnings: [],
    inputs: [...inputs, ...(setup ? [setup.file] : [])],
  };
  addWarnings(suite, warnings);
  // Which names are declared is known only when `setup` has returned.
  if (setup)
    setup.run = reportingVariableNames(setup.run, (names) => addWarnings(suite, reader.checkPlaceholders(names)));
  else addWarnings(suite, reader.checkPlaceholders());
  return suite;
}
