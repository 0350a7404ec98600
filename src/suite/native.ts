// Our own format, in JSON or YAML, whose keys override those of the config.
import { basename } from 'node:path';
import { readLimits } from '../budget/budget.js';
import type { ServerSpec } from '../connection/model.js';
import type { Source } from '../files/source.js';
import { type JsonObject, objectOr, stringOr } from '../json/value.js';
import { distinctProblems, type Problem } from '../problem.js';
import { readSnapshotSettings } from '../snapshot/spec.js';
import { type Config, type Loading, serverFor, sourcesOf } from './config.js';
import { checkDefaults } from './defaults.js';
import { needsNoSession, type Suite, stepsOf } from './model.js';
import type { OwnServerContext, OwnServers } from './own-server.js';
import type { SuiteKey } from './schemas.js';
import { SERVER_DEFAULTS } from './server.js';
import { namesTarget } from './server-keys.js';
import { checkShape } from './shape.js';
import { layersOf, readSurroundings, valuesOf } from './surroundings.js';
import { typeOf, writtenTests } from './test-types.js';
import { TestReader } from './tests.js';
import { testsAndDefaults, unusedUpstream, unusedWorkspace } from './unused-world.js';

/** Drops repeats, since rows and defaults give many tests the same warning. */
function addWarnings(suite: Suite, warnings: Problem[]): void {
  suite.warnings = distinctProblems([...suite.warnings, ...warnings]);
}

/** What the tests and steps need, from a first look that also takes in their defaults. */
function needsOf(suite: JsonObject, defaults: JsonObject[]): { needsServer: boolean; needsWorld: boolean } {
  const tests = writtenTests(suite);
  const defaultType = defaults.map(typeOf).findLast(Boolean);
  const isCommand = (test: JsonObject) => (typeOf(test) ?? defaultType) === 'run';
  const hasNoNeed = (test: JsonObject) => isCommand(test) || namesTarget(objectOr(test.server));
  const usesWorld = ({ run, files, changedFiles, upstreams }: JsonObject) =>
    (run ?? files ?? changedFiles ?? upstreams) !== undefined;
  return {
    needsServer: suite.server !== undefined || tests.length === 0 || !tests.every(hasNoNeed),
    needsWorld: tests.some(usesWorld) || defaults.some(usesWorld),
  };
}

async function ownServersOf(context: OwnServerContext): Promise<OwnServers | undefined> {
  const asksForOne = ({ server, expectError }: JsonObject) => server !== undefined || expectError === 'startup';
  if (!testsAndDefaults(context.sources).some(asksForOne)) return undefined;
  return new (await import('./own-server.js')).OwnServers(context);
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
  const sources = sourcesOf(config, source);
  const defaults = layersOf<JsonObject>('defaults', sources);
  for (const layer of defaults) checkDefaults(layer, problems);
  const { needsServer, needsWorld } = needsOf(value, valuesOf('defaults', sources).map(objectOr));
  const read = needsServer ? serverFor(source, config, loading) : undefined;
  const { server = SERVER_DEFAULTS, revisions = [undefined] } = read ?? {};
  const variables = new Map(Object.entries(objectOr(value.variables)));
  const warnings: Problem[] = [];
  const { surroundings, worldKeys, inputs } = await readSurroundings(
    { sources, server, variables, needsWorld, hasTests: true },
    { problems, warnings },
  );
  const { matchers, setup } = surroundings;
  const snapshots = readSnapshotSettings(layersOf('snapshots', sources), source.file, problems);
  const isIsolated = valuesOf('isolation', sources).at(-1) === 'test';
  const hasCallers =
    valuesOf('callers', sources).length > 0 ||
    [...writtenTests(value), ...valuesOf('defaults', sources)].some((test) => objectOr(test).as !== undefined);
  const callers = hasCallers ? new (await import('./callers.js')).Callers(sources, server, loading) : undefined;
  const names = [...variables.keys(), ...(worldKeys?.names ?? [])];
  const hasSetup = setup !== undefined;
  const ownServers = await ownServersOf({ server, sources, config, loading, warnings, inputs, names, hasSetup });
  const reader = new TestReader({
    server,
    ownServers,
    callers,
    defaults,
    matchers,
    variables,
    hasSetup,
    world: worldKeys,
    isIsolated,
    snapshots,
    hasBraces: sources.some(mayHoldBraces),
    isInEnvironment: (name) => isInEnvironment(name, server),
    problems,
    warnings,
  });
  const readSteps = (key: SuiteKey) => reader.readList(value[key], at(key), true);
  const suite: Suite = {
    ...surroundings,
    name: stringOr(value.name) ?? basename(source.file),
    file: source.file,
    revisions: (!read && ownServers && loading.override.protocolVersion) || revisions,
    isIsolated,
    snapshots,
    limits: { values: readLimits(objectOr(value.performance)), location: at('performance') },
    beforeAll: readSteps('beforeAll'),
    beforeEach: readSteps('beforeEach'),
    tests: reader.readList(value.tests, at('tests'), false),
    afterEach: readSteps('afterEach'),
    afterAll: readSteps('afterAll'),
    callers: callers?.inUse,
    warnings: [],
    inputs: [...(read?.inputs ?? []), ...inputs],
  };
  // As for any caller, the server then outlives a refusal of the plain connection.
  if ([...stepsOf(suite), ...suite.tests].some(({ plan }) => needsNoSession(plan))) suite.callers ??= [];
  for (const upstream of suite.world?.upstreams ?? []) warnings.push(...unusedUpstream(suite, upstream, sources));
  addWarnings(suite, [...warnings, ...unusedWorkspace(suite, sources), ...(setup ? [] : reader.checkPlaceholders())]);
  if (!setup) return suite;
  // Which names are declared is known only when `setup` has returned.
  const { run } = setup;
  setup.run = async () => {
    const result = await run();
    addWarnings(suite, reader.checkPlaceholders(Object.keys(result?.variables ?? {})));
    return result;
  };
  return suite;
}
