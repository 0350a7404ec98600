import { basename, dirname, resolve } from 'node:path';
import { findUpwards } from '../files/find-upwards.js';
import { problemAt, readSource, type Source } from '../files/source.js';
import { arrayOr, child, objectOr } from '../json/value.js';
import { caughtProblems, distinctProblems, InputError, type Problem } from '../problem.js';
import type { Secrets } from '../secrets/secrets.js';
import { PROGRAM } from '../text/program.js';
import { CONFIG_NAME, type Config, type Loading, serverFor, sourcesOf } from './config.js';
import { AEGIS_CONFIG_NAMES, configDialectOf, type Dialect, dialectOf, readers } from './dialects/detect.js';
import { findSuites, SUITE_NAMES, suitesBelow } from './discover.js';
import { isMarkdown } from './markdown/names.js';
import { type Suite, type Surroundings, stepsOf } from './model.js';
import { onFirstRevision, SERVER_DEFAULTS } from './server.js';
import type { ServerOverride } from './server-keys.js';
import { checkShape } from './shape.js';
import { layersOf, readSurroundings } from './surroundings.js';
import { misreadNumbers } from './yaml-numbers.js';

export interface LoadOptions {
  secrets: Secrets;
  config?: string | Source;
  override?: ServerOverride;
  dialect?: Dialect;
  /** Told of each suite that could be read, even when it or another has problems. */
  onSuite?(suite: Suite): void;
}

/** A Markdown spec, with the files that describe its server: the config, and then the spec itself. */
export interface LoadedSpec {
  suite: Suite;
  sources: Source[];
}

/** With a spec as `--config`, this names the config below its front matter, in place of the nearest one. */
export const SPEC_CONFIG_VARIABLE = 'MCP_JEST_SPEC_CONFIG';

const readSpec = async (file: string) => (await import('./markdown/spec.js')).readSpec(file);

function inlineSnapshotProblems(suite: Suite): Problem[] {
  const advice = 'Use "snapshot: true" for a snapshot file, or write the value under "expect".';
  return [...stepsOf(suite), ...suite.tests].flatMap(({ snapshot }) =>
    snapshot?.inline ? problemAt(snapshot.location, 'A spec cannot have an inline snapshot.', advice, 'key') : [],
  );
}

async function inProcessProblems(suite: Suite, sources: Source[]): Promise<Problem[]> {
  if (!suite.server.inProcess || !suite.world) return [];
  return (await import('./in-process.js')).unreachableWorld(suite, sources);
}

/** One loading of files, which reads each config once and gathers the problems of all. */
class Loader implements Loading {
  readonly problems: Problem[] = [];
  readonly override: ServerOverride;
  readonly secrets: Secrets;
  readonly #options: LoadOptions;
  readonly #configs = new Map<string | Source, Config>();

  constructor(options: LoadOptions) {
    this.#options = options;
    this.override = options.override ?? {};
    this.secrets = options.secrets;
  }

  async config(folder: string, dialect: Dialect): Promise<Config | undefined> {
    const nativeConfig = () => findUpwards(folder, [CONFIG_NAME]);
    const aegisConfig = () => findUpwards(process.cwd(), AEGIS_CONFIG_NAMES) ?? findUpwards(folder, AEGIS_CONFIG_NAMES);
    const file =
      this.#options.config ??
      (dialect === 'aegis' ? (aegisConfig() ?? nativeConfig()) : (nativeConfig() ?? aegisConfig()));
    if (file === undefined) return undefined;
    if (!this.#configs.has(file)) {
      const source = typeof file === 'string' ? readSource(file, this.problems) : file;
      const config = await (await readers[configDialectOf(source)]()).readConfig(source, this);
      this.#configs.set(file, { ...config, warnings: [...(config.warnings ?? []), ...misreadNumbers(source)] });
    }
    return this.#configs.get(file);
  }

  async suite(input: string | Source): Promise<Suite> {
    const source = typeof input === 'string' ? readSource(input, this.problems) : input;
    const misread = misreadNumbers(source);
    const dialect = this.#options.dialect ?? dialectOf(source);
    const config = dialect === 'mcp-jest-1' ? undefined : await this.config(dirname(source.file), dialect);
    const before = this.problems.length;
    const suite = await (await readers[dialect]()).readSuite(source, config, this);
    const firstProblem = dialect === 'native' || this.#options.dialect ? undefined : this.problems[before];
    if (firstProblem)
      firstProblem.mend =
        `${firstProblem.mend ?? ''}\nThe file was read in the dialect "${dialect}". --dialect chooses another.`.trim();
    this.problems.push(...(await inProcessProblems(suite, sourcesOf(config, source))));
    return this.#finish(suite, config, misread);
  }

  async spec(file: string, hasAgent: boolean): Promise<LoadedSpec> {
    const { source, prose, warnings } = await readSpec(file);
    const config = await this.config(dirname(source.file), 'native');
    const hasBlocks = arrayOr(child(source.value, 'tests')).length > 0;
    const needsAgent = hasAgent && prose.length > 0;
    // Nothing of such a spec runs, so it may do without a server.
    const lenient = hasBlocks || needsAgent ? config : { file, server: SERVER_DEFAULTS, ...config };
    const suite = await (await readers.native()).readSuite(source, lenient, this);
    // Blocks that only run commands need no server, but the agent does.
    if (needsAgent) suite.server = serverFor(source, config, this)?.server ?? suite.server;
    if (!hasBlocks) suite.revisions.splice(1);
    suite.prose = prose;
    this.problems.push(...inlineSnapshotProblems(suite));
    return { suite: this.#finish(suite, config, warnings), sources: sourcesOf(config, source) };
  }

  #finish(suite: Suite, config: Config | undefined, warnings: Problem[]): Suite {
    if (config) suite.inputs.push(config.file);
    suite.warnings.push(...warnings, ...(config?.warnings?.splice(0) ?? []));
    this.#options.onSuite?.(suite);
    return suite;
  }

  /** Reads every input, even after one has failed. Throws one InputError with every problem. */
  async all<Input, Loaded>(inputs: Input[], read: (input: Input) => Promise<Loaded>): Promise<Loaded[]> {
    const loaded: Loaded[] = [];
    for (const input of inputs) {
      try {
        loaded.push(await read(input));
      } catch (error) {
        this.problems.push(...caughtProblems(error));
      }
    }
    this.throwIfProblems();
    return loaded;
  }

  throwIfProblems(): void {
    if (this.problems.length === 0) return;
    const unique = distinctProblems(this.problems);
    const files = unique.map(({ file }) => file);
    const byPlace = (a: Problem, b: Problem) =>
      files.indexOf(a.file) - files.indexOf(b.file) ||
      (a.line ?? 0) - (b.line ?? 0) ||
      (a.column ?? 0) - (b.column ?? 0);
    throw new InputError(unique.sort(byPlace).map(this.secrets.maskProblem));
  }
}

/** The suite files that a command line stands for. Throws an InputError when there is none. */
export function suiteFiles(paths: string[], config?: string): string[] {
  if (paths.length > 0)
    return findSuites(paths).filter((file, _, all) => all.length === 1 || basename(file) !== CONFIG_NAME);
  const configFile = config ?? findUpwards(process.cwd(), [CONFIG_NAME]);
  // A config of mcp-jest 1.x contains its tests, so it is a suite too.
  const holdsTests = configFile !== undefined && configDialectOf(readSource(configFile, [])) === 'mcp-jest-1';
  const files = [
    ...(holdsTests ? [resolve(configFile)] : []),
    ...(holdsTests && config ? [] : suitesBelow(process.cwd())),
  ];
  if (files.length > 0) return files;
  throw new InputError({
    message: `There is no suite (${SUITE_NAMES}) below this folder.`,
    mend: `Name a suite file, or write a first one with: ${PROGRAM} init`,
  });
}

/** Reads and checks all of them. Throws one InputError with every problem. */
export async function loadSuites(inputs: (string | Source)[], options: LoadOptions): Promise<Suite[]> {
  const loader = new Loader(options);
  return loader.all(inputs, (input) => loader.suite(input));
}

/** As `loadSuites`, for Markdown specs. */
export async function loadSpecs(files: string[], options: LoadOptions, hasAgent: boolean): Promise<LoadedSpec[]> {
  const loader = new Loader(options);
  return loader.all(files, (file) => loader.spec(file, hasAgent));
}

/** The server of the config, or of a spec given as the config, and the command line, on the first of its revisions. Throws an InputError. */
export async function loadServer(options: LoadOptions): Promise<Surroundings> {
  const named = options.config;
  const spec = typeof named === 'string' && isMarkdown(named) ? (await readSpec(named)).source : undefined;
  const loader = new Loader(spec ? { ...options, config: process.env[SPEC_CONFIG_VARIABLE] } : options);
  if (spec) await checkShape(spec, 'suite', loader.problems);
  const config = await loader.config(spec ? dirname(spec.file) : process.cwd(), 'native');
  const read = serverFor(spec, config, loader);
  const given = {
    sources: sourcesOf(config, spec),
    server: read ? onFirstRevision(read) : SERVER_DEFAULTS,
    variables: new Map(Object.entries(objectOr(child(spec?.value, 'variables')))),
    hasTests: false,
  };
  const { surroundings } = await readSurroundings(given, { problems: loader.problems, warnings: [] });
  const defaults = layersOf('defaults', given.sources).findLast(({ value }) => child(value, 'as') !== undefined);
  if (defaults) surroundings.caller = (await import('./default-caller.js')).defaultCaller(defaults, given, loader);
  loader.throwIfProblems();
  return surroundings;
}
