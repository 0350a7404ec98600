import builtIn from '../../matchers/index.js';
import { inside, type Located, problemAt } from '../files/source.js';
import { isObject, isString, type JsonObject, objectOr } from '../json/value.js';
import type { Problem } from '../problem.js';
import { loadModule, ModuleError } from './modules.js';
import type { Matcher, Matchers, RegisteredMatcher } from './types.js';

const functionsOf = (library: unknown) =>
  Object.entries(Object(library)).filter((entry): entry is [string, Matcher] => typeof entry[1] === 'function');

const register = (library: unknown, options: JsonObject = {}, prefix = '') =>
  functionsOf(library).map(([name, run]): [string, RegisteredMatcher] => [prefix + name, { run, options }]);

/** The built-in matchers, and over them those of a library. */
export const matchersWith = (library?: object): Matchers => new Map([...register(builtIn), ...register(library)]);

interface Entry extends Located {
  /** Absent for a library in a list. */
  name?: string;
}

function entriesOf({ value, location }: Located): Entry[] {
  if (Array.isArray(value))
    return value.flatMap((item, index) => entriesOf({ value: item, location: inside(location, index) }));
  if (!isObject(value)) return [{ value, location }];
  return Object.entries(value).map(([name, module]) => ({ name, value: module, location: inside(location, name) }));
}

async function loadEntry({ name, value, location }: Entry, files: string[]): Promise<[string, RegisteredMatcher][]> {
  const reference = String(isString(value) ? value : objectOr(value).module);
  const options = objectOr(objectOr(value).options);
  const { file, exported } = await loadModule(reference, location.source.file);
  files.push(file);
  if (typeof exported === 'function') {
    if (name !== undefined) return [[name, { run: exported as Matcher, options }]];
    throw new ModuleError(
      `${reference} is one matcher, so it needs a name.`,
      `Write {"aName": ${JSON.stringify(reference)}} in the list.`,
    );
  }
  const library = register(exported, options, name === undefined ? '' : `${name}.`);
  if (library.length > 0) return library;
  throw new ModuleError(`${reference} exports no matcher.`, 'Export a function, or an object of functions.');
}

async function loadOrReport(
  entry: Entry,
  problems: Problem[],
  files: string[],
): Promise<[string, RegisteredMatcher][] | undefined> {
  try {
    return await loadEntry(entry, files);
  } catch (error) {
    if (!(error instanceof ModuleError)) throw error;
    problems.push(problemAt(entry.location, error.message, error.mend));
    return undefined;
  }
}

const nameClash = (name: string, entry: Entry, earlier: Entry) =>
  problemAt(
    entry.location,
    `The matcher "${name}" also comes from ${JSON.stringify(earlier.value)}.`,
    'Give one of them a prefix, as in {"acme": "@acme/matchers"}.',
  );

/** Within one layer, two different matchers may not share a name. Says whether every module loaded. */
async function addLayer(
  matchers: Map<string, RegisteredMatcher>,
  layer: Located,
  problems: Problem[],
  files: string[],
): Promise<boolean> {
  const origins = new Map<string, Entry>();
  let isComplete = true;
  for (const entry of entriesOf(layer)) {
    const loaded = await loadOrReport(entry, problems, files);
    if (!loaded) isComplete = false;
    for (const [name, matcher] of loaded ?? []) {
      const earlier = origins.get(name);
      if (earlier && matchers.get(name)?.run !== matcher.run) problems.push(nameClash(name, entry, earlier));
      origins.set(name, entry);
      matchers.set(name, matcher);
    }
  }
  return isComplete;
}

/** A module that did not load may hold any name. The suite will not run, so no use is also reported as unknown. */
class IncompleteMatchers extends Map<string, RegisteredMatcher> {
  override get(name: string): RegisteredMatcher {
    return super.get(name) ?? { run: () => false, options: {} };
  }
}

/** `layers` are the `matchers` of the config and of the suite; a later one wins. Adds the modules' paths to `files`. */
export async function loadMatchers(layers: Located[], problems: Problem[], files: string[]): Promise<Matchers> {
  const matchers = new Map(matchersWith());
  let isComplete = true;
  for (const layer of layers) isComplete = (await addLayer(matchers, layer, problems, files)) && isComplete;
  return isComplete ? matchers : new IncompleteMatchers(matchers);
}
