import builtIn from '../../matchers/index.js';
import { inside, type Located, problemAt } from '../files/source.js';
import { isObject, isString, objectOr, omit } from '../json/value.js';
import type { Problem } from '../problem.js';
import { didYouMean } from '../text/suggest.js';
import { loadModule, ModuleError } from './modules.js';
import { optionNamesIn, optionsSchemaOf, wrongOptions } from './options.js';
import { isStandardSchema } from './standard-schema.js';
import type { AnyMatcher, Matchers, RegisteredMatcher } from './types.js';

type Named = [name: string, matcher: RegisteredMatcher];

const isMatcher = (exported: unknown): exported is AnyMatcher =>
  typeof exported === 'function' || isStandardSchema(exported);

/** A library's default options go to all its matchers, but not to one whose schema leaves them to the others. */
function register(library: unknown, { options, ...origin }: Omit<RegisteredMatcher, 'run'>, prefix = ''): Named[] {
  const members = Object.entries(Object(library)).filter((entry): entry is [string, AnyMatcher] => isMatcher(entry[1]));
  const declared = members.flatMap(([, run]) => optionNamesIn(optionsSchemaOf(run)));
  return members.map(([name, run]) => {
    const schema = optionsSchemaOf(run);
    const isForOthers = (key: string) =>
      isStandardSchema(run) || (schema !== undefined && declared.includes(key) && !optionNamesIn(schema).includes(key));
    return [prefix + name, { ...origin, run, options: omit(options, isForOthers) }];
  });
}

/** The built-in matchers, and over them those of a library. */
export const matchersWith = (library?: object): Matchers =>
  new Map([...register(builtIn, { options: {}, isBuiltIn: true }), ...register(library, { options: {} })]);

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

const referenceOf = ({ value }: Entry) => String(isString(value) ? value : objectOr(value).module);

async function loadEntry(entry: Entry, files: string[]): Promise<Named[]> {
  const { name, value, location } = entry;
  const reference = referenceOf(entry);
  const options = objectOr(objectOr(value).options);
  const { file, exported } = await loadModule(reference, location.source.file);
  files.push(file);
  if (isMatcher(exported)) {
    if (name !== undefined) return [[name, { run: exported, options, file }]];
    throw new ModuleError(
      `${reference} is one matcher, so it needs a name.`,
      `Write {"aName": ${JSON.stringify(reference)}} in the list.`,
    );
  }
  const library = register(exported, { options, file }, name === undefined ? '' : `${name}.`);
  if (library.length > 0) return library;
  throw new ModuleError(`${reference} exports no matcher.`, 'Export a function or a schema, or an object of them.');
}

/** A test may still add options, so only those that are there can be wrong. */
function wrongDefault(loaded: Named[], { location }: Entry): Problem | undefined {
  for (const [name, { run, options }] of loaded) {
    if (Object.keys(options).length === 0) continue;
    const wrong = wrongOptions(run, options).find(({ kind }) => kind === 'unknown' || kind === 'value');
    if (!wrong) continue;
    const place = inside(location, 'options', ...wrong.path);
    const declared = loaded.flatMap(([, each]) => optionNamesIn(optionsSchemaOf(each.run)));
    const near = wrong.kind === 'unknown' ? didYouMean(String(wrong.path[0]), declared) : undefined;
    return problemAt(place, `The matcher "${name}" ${wrong.message}`, near ?? wrong.advice);
  }
  return undefined;
}

async function loadOrExplain(entry: Entry, files: string[]): Promise<Named[] | Problem> {
  try {
    const loaded = await loadEntry(entry, files);
    return wrongDefault(loaded, entry) ?? loaded;
  } catch (error) {
    if (!(error instanceof ModuleError)) throw error;
    return problemAt(entry.location, error.message, error.mend);
  }
}

const isFunction = ({ run, isAmbiguous }: RegisteredMatcher) => typeof run === 'function' && !isAmbiguous;

/** A library may export a schema such as `email` for its own use, which must not change what tests of that name check. */
function hideSchema(
  name: string,
  known: RegisteredMatcher,
  schema: RegisteredMatcher,
  entry: Entry,
): RegisteredMatcher {
  const library = JSON.stringify(referenceOf(entry));
  const winner = known.isBuiltIn ? 'built-in matcher' : 'function';
  const warning =
    `"${name}" is the ${winner}, but ${library} has a schema of that name, which judges a value otherwise. ` +
    `To tell them apart, give the library a prefix in "matchers": with {"my": ${library}}, the schema is "my.${name.split('.').at(-1)}".`;
  return { ...known, hidden: { schema, warning } };
}

/** Libraries often export schemas for their own use, so a clash with one counts only if a test uses the name. */
function settleClash(
  known: RegisteredMatcher,
  added: RegisteredMatcher,
  clash: Problem,
  problems: Problem[],
): RegisteredMatcher {
  const functions = [known, added].filter(isFunction);
  if (functions.length > 1) problems.push(clash);
  const refuse = () => {
    throw new Error(`${clash.message} ${clash.mend}`);
  };
  return functions[0] ?? { run: refuse, options: {}, isAmbiguous: true };
}

/** Within one layer, two different matchers may not share a name. Says whether every module loaded. */
async function addLayer(
  matchers: Map<string, RegisteredMatcher>,
  layer: Located,
  problems: Problem[],
  files: string[],
): Promise<boolean> {
  const origins = new Map<string, Entry>();
  function winnerOf(name: string, matcher: RegisteredMatcher, entry: Entry): RegisteredMatcher {
    const [earlier, known] = [origins.get(name), matchers.get(name)];
    const isUnnamedSchema = !isFunction(matcher) && entry.name !== name;
    if (known && isFunction(known) && isUnnamedSchema) return hideSchema(name, known, matcher, entry);
    origins.set(name, entry);
    if (!earlier || !known || known.run === matcher.run) return matcher;
    const message = `The matcher "${name}" also comes from ${JSON.stringify(earlier.value)}.`;
    const clash = problemAt(entry.location, message, 'Give one of them a prefix, as in {"acme": "@acme/matchers"}.');
    return settleClash(known, matcher, clash, problems);
  }
  let isComplete = true;
  for (const entry of entriesOf(layer)) {
    const loaded = await loadOrExplain(entry, files);
    if (!Array.isArray(loaded)) problems.push(loaded);
    else for (const [name, matcher] of loaded) matchers.set(name, winnerOf(name, matcher, entry));
    isComplete &&= Array.isArray(loaded);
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
export async function loadMatchers(
  layers: Located[],
  problems: Problem[],
  files: string[],
  hasSetup: boolean,
): Promise<Matchers> {
  const matchers = new Map(matchersWith());
  let isComplete = true;
  for (const layer of layers) isComplete = (await addLayer(matchers, layer, problems, files)) && isComplete;
  for (const matcher of matchers.values()) matcher.hasNoSetup = !hasSetup;
  return isComplete ? matchers : new IncompleteMatchers(matchers);
}
