// What must stand before a server starts: `setup`, and the world. A suite and a config describe them alike.
import type { ServerSpec } from '../connection/model.js';
import { type Located, problemAt, type Source } from '../files/source.js';
import type { Variables } from '../json/template.js';
import { child, type Json } from '../json/value.js';
import { loadModule, ModuleError } from '../matchers/modules.js';
import { loadMatchers } from '../matchers/registry.js';
import type { Setup } from '../matchers/types.js';
import type { Problem } from '../problem.js';
import type { Surroundings } from './model.js';
import type { SuiteKey } from './schemas.js';
import { checkServerVariables } from './server-variables.js';
import type { Diagnostics } from './skip.js';
import type { WorldKeys } from './world-keys.js';

/** The values that these files give a key, in the files' order. */
export function layersOf<Value extends Json>(key: SuiteKey, sources: Source[]): Located<Value>[] {
  return sources.flatMap((source) => {
    const value = child(source.value, key) as Value | undefined;
    return value === undefined ? [] : [{ value, location: { source, path: [key] } }];
  });
}

export const valuesOf = (key: SuiteKey, sources: Source[]): Json[] => layersOf(key, sources).map(({ value }) => value);

async function loadSetup(written: Located | undefined, problems: Problem[]): Promise<Surroundings['setup']> {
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

interface SurroundingsInput {
  /** The config, and then the suite. */
  sources: Source[];
  server: ServerSpec;
  variables: Variables;
  /** Tests run commands or check files, which takes a world even with no workspace. */
  needsWorld?: boolean;
  /** With no tests, only the routes of upstreams can use a matcher. */
  hasTests: boolean;
}

export async function readSurroundings(
  { sources, server, variables, needsWorld, hasTests }: SurroundingsInput,
  diagnostics: Diagnostics,
): Promise<{ surroundings: Surroundings; worldKeys?: WorldKeys; inputs: string[] }> {
  const { problems } = diagnostics;
  const inputs: string[] = [];
  const layers = { workspace: layersOf('workspace', sources).at(-1), upstreams: layersOf('upstreams', sources) };
  const usesMatchers = hasTests || layers.upstreams.length > 0;
  const setupLayer = layersOf('setup', sources).at(-1);
  const matcherLayers = usesMatchers ? layersOf('matchers', sources) : [];
  const matchers = await loadMatchers(matcherLayers, problems, inputs, setupLayer !== undefined);
  const setup = await loadSetup(setupLayer, problems);
  const hasSetup = setup !== undefined;

  const hasWorld = layers.workspace !== undefined || layers.upstreams.length > 0;
  const last = sources.at(-1);
  const worldKeys =
    last && (hasWorld || needsWorld)
      ? (await import('./world-keys.js')).readWorld(last.file, layers, { matchers, variables, hasSetup }, diagnostics)
      : undefined;

  const written = layersOf('server', sources).at(-1);
  const names = [...variables.keys(), ...(worldKeys?.names ?? [])];
  checkServerVariables(server, written?.location, { names, hasSetup, hasWorld }, diagnostics);
  return {
    surroundings: { server, matchers, setup, variables, world: worldKeys?.spec },
    worldKeys,
    inputs: [...inputs, ...(setup ? [setup.file] : []), ...(worldKeys?.inputs ?? [])],
  };
}
