// What a suite says about snapshots, checked and compiled.
import { basename, dirname, join, relative, sep } from 'node:path';
import { fillPath, fillPattern } from '../expect/placeholders.js';
import { inside, type Located, problemAt, resolveFrom, type SourceLocation } from '../files/source.js';
import { compileSelector, type Selector } from '../json/path.js';
import { asText, placeholdersIn, type Variables } from '../json/template.js';
import { arrayOr, isObject, isString, type Json, type JsonObject, objectOr } from '../json/value.js';
import { messageOf, type Problem } from '../problem.js';
import { Pattern } from '../text/regex.js';

export const EXTENSIONS = { json: 'json', yaml: 'yaml', text: 'txt', markdown: 'md', html: 'html' } as const;
export type Format = keyof typeof EXTENSIONS;

export const holdsData = (format: Format): boolean => format === 'json' || format === 'yaml';

export type Replacement = (
  | { pattern: Pattern; replacement: string }
  | { selector: Selector; replacement: Json }
  | { selector: Selector; round: number }
) & {
  /** Set when its pattern or path uses variables. */
  withVariables?(variables: Variables): Replacement[];
};

export interface Redaction {
  include: Selector[];
  exclude: Selector[];
  replacements: Replacement[];
}

/** One file of a snapshot. */
export interface Part extends Redaction {
  format: Format;
  prettify: boolean;
  sortKeys: boolean;
  /** Arrays whose order does not matter. */
  unordered: Selector[];
  /** What the `html` format beside this one drops. */
  htmlExcludes: string[];
  /** Its project's folder is stored as `{{root}}`. */
  suiteFile: string;
}

export interface SnapshotSettings {
  /** The suite's own folder of snapshots. */
  folder: string;
  /** The `snapshotDir` that holds `folder`. */
  root: string;
  suiteFile: string;
  /** The suite is in no file. */
  isObject?: true;
  /** Set when the suite is an object whose new snapshots must stay out of `folder`. */
  objectFolder?: string;
  updates: boolean;
  defaults: Part;
}

export interface SnapshotSpec {
  name: string;
  location: SourceLocation;
  parts: Part[];
  condition?: { env: string; value?: string };
  /** Set for an inline snapshot. */
  inline?: { expected: Json | undefined };
}

function readSelectors({ value, location }: Located<JsonObject>, key: string, problems: Problem[]): Selector[] {
  return arrayOr(value[key]).flatMap(
    (text, index) => readSelector(String(text), inside(location, key, index), problems) ?? [],
  );
}

export function readSelector(text: string, location: SourceLocation, problems: Problem[]): Selector | undefined {
  try {
    return compileSelector(text);
  } catch (error) {
    problems.push(problemAt(location, `${JSON.stringify(text)} is not a path: ${messageOf(error)}`));
    return undefined;
  }
}

function mistakeInReplacement({ pattern, path, flags, replacement, round }: JsonObject): string | undefined {
  if (isString(pattern) === isString(path) || (flags !== undefined && !isString(pattern)))
    return 'A replacement needs either "pattern" or "path".';
  if (round !== undefined && !isString(path)) return '"round" needs a "path", not a "pattern".';
  if (round !== undefined && replacement !== undefined)
    return 'A replacement cannot have both "replacement" and "round".';
  return round === undefined && replacement === undefined ? '"replacement" is missing.' : undefined;
}

function readReplacement(written: JsonObject, location: SourceLocation, problems: Problem[]): Replacement[] {
  const { pattern, path, flags, round, replacement = '' } = written;
  const mistake = mistakeInReplacement(written);
  if (mistake) {
    const forms = 'Write {"pattern", "replacement", "flags"}, {"path", "replacement"} or {"path", "round"}.';
    problems.push(problemAt(location, mistake, forms));
    return [];
  }
  if (isString(path)) {
    const selector = readSelector(path, inside(location, 'path'), problems);
    if (!selector) return [];
    return [round === undefined ? { selector, replacement } : { selector, round: Number(round) }];
  }
  try {
    const everywhere = new Pattern(String(pattern), `g${String(flags ?? '').replace('g', '')}`);
    return [{ pattern: everywhere, replacement: asText(replacement) }];
  } catch (error) {
    problems.push(problemAt(inside(location, 'pattern'), `This pattern is not a valid regex. ${messageOf(error)}.`));
    return [];
  }
}

/** The replacement text takes no variables: it is stored as it is written. */
function readReplacementWithVariables(value: JsonObject, location: SourceLocation, problems: Problem[]): Replacement[] {
  const { pattern, path } = value;
  const names = [...placeholdersIn([pattern ?? null, path ?? null])];
  if (names.length === 0) return readReplacement(value, location, problems);
  const read = (variables: Variables, found: Problem[]) => {
    const filled = { ...value };
    if (isString(pattern)) filled.pattern = fillPattern(pattern, variables);
    if (isString(path)) filled.path = fillPath(path, variables);
    return readReplacement(filled, location, found);
  };
  // Any value shows whether the rest is well formed.
  const checked = read(new Map(names.map((name) => [name, 0])), problems);
  return checked.map((rule) => ({ ...rule, withVariables: (variables) => read(variables, []) }));
}

export function withVariables(part: Part, variables: Variables = new Map()): Part {
  if (!part.replacements.some((rule) => rule.withVariables)) return part;
  return { ...part, replacements: part.replacements.flatMap((rule) => rule.withVariables?.(variables) ?? rule) };
}

/** The part with more options laid over it. Excludes and replacements add up. */
function withOptions(
  part: Part,
  written: Located<JsonObject>,
  problems: Problem[],
  excludeKey = 'exclude',
  replaceKey = 'replacements',
): Part {
  const { value, location } = written;
  const replacements = arrayOr(value[replaceKey]).flatMap((each, index) =>
    readReplacementWithVariables(objectOr(each), inside(location, replaceKey, index), problems),
  );
  return {
    ...part,
    format: (value.snapshotFormat as Format | undefined) ?? part.format,
    prettify: Boolean(value.prettify ?? part.prettify),
    sortKeys: Boolean(value.sortKeys ?? part.sortKeys),
    include: value.include ? readSelectors(written, 'include', problems) : part.include,
    exclude: [...part.exclude, ...readSelectors(written, excludeKey, problems)],
    replacements: [...part.replacements, ...replacements],
    unordered: [...part.unordered, ...readSelectors(written, 'unordered', problems)],
  };
}

/** `layers` are the `snapshots` of the config and of the suite, in that order. */
export function readSnapshotSettings(
  layers: Located<JsonObject>[],
  suiteFile: string,
  problems: Problem[],
): SnapshotSettings {
  let root = join(dirname(suiteFile), '__snapshots__');
  let updates = false;
  let defaults: Part = {
    format: 'json',
    prettify: true,
    sortKeys: true,
    include: [],
    exclude: [],
    replacements: [],
    unordered: [],
    htmlExcludes: [],
    suiteFile,
  };
  for (const layer of layers) {
    const { snapshotDir, updateSnapshots } = layer.value;
    if (isString(snapshotDir)) root = resolveFrom(layer.location, snapshotDir);
    updates = Boolean(updateSnapshots ?? updates);
    defaults = withOptions(defaults, layer, problems, 'globalExcludes', 'globalReplacements');
  }
  const steps = relative(dirname(root), dirname(suiteFile))
    .split(sep)
    .map((step) => (step === '..' ? '__parent__' : step.replace(':', '')));
  return { folder: join(root, ...steps, `${basename(suiteFile)}.snap`), root, suiteFile, updates, defaults };
}

function readParts(written: Located<JsonObject>, defaults: Part, problems: Problem[]): Part[] {
  const shared = withOptions(defaults, written, problems);
  const formats = isObject(written.value.formats) ? written.value.formats : { [shared.format]: {} };
  const parts = Object.entries(formats).map(([name, options]): Part => {
    const format = name as Format;
    const own = { value: objectOr(options), location: inside(written.location, 'formats', name) };
    // Indenting changes HTML, so it is done only when asked for there.
    const prettify = format === 'html' ? written.value.prettify === true : shared.prettify;
    return withOptions({ ...shared, format, prettify }, own, problems);
  });
  const html = parts.find(({ format }) => format === 'html');
  const hasData = parts.some(({ format }) => holdsData(format));
  for (const [key, isUsed] of Object.entries({ include: hasData, unordered: hasData, exclude: hasData || html })) {
    if (isUsed || !written.value[key]) continue;
    const mend = key === 'unordered' ? 'Use the format json or yaml.' : 'Use "replacements".';
    problems.push(
      problemAt(inside(written.location, key), `"${key}" does nothing to a snapshot of text.`, mend, 'key'),
    );
  }
  const htmlExcludes = html?.exclude.map(({ text }) => text) ?? [];
  return parts.map((part) => (part.format === 'html' ? part : { ...part, htmlExcludes }));
}

export function readSnapshot(
  { value, location }: Located,
  testName: string,
  { defaults }: SnapshotSettings,
  problems: Problem[],
): SnapshotSpec {
  if (!isObject(value)) return { name: isString(value) ? value : testName, location, parts: [defaults] };
  const isInline = value.inline === true || value.expected !== undefined;
  if (isInline && (value.formats || value.inline === false)) {
    const mistake = 'An inline snapshot cannot have "formats" or "inline": false.';
    problems.push(problemAt(location, mistake, 'Keep "expected", or the other.', 'key'));
  }
  const { env, value: wanted } = objectOr(value.condition);
  return {
    name: isString(value.name) ? value.name : testName,
    location,
    parts: readParts({ value, location }, isInline ? { ...defaults, format: 'json' } : defaults, problems),
    condition: isString(env) ? { env, value: wanted === undefined ? undefined : String(wanted) } : undefined,
    inline: isInline ? { expected: value.expected } : undefined,
  };
}

/** Why the snapshot is not compared in this environment. */
export function unmetCondition({ condition }: SnapshotSpec): string | undefined {
  if (!condition) return undefined;
  const actual = process.env[condition.env];
  const isMet = condition.value === undefined ? Boolean(actual) : actual === condition.value;
  return isMet
    ? undefined
    : `its snapshot needs ${condition.env}${condition.value === undefined ? '' : `=${condition.value}`}`;
}
