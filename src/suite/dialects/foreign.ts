// What the readers of other tools' files have in common.

import { resolve } from 'node:path';
import type { ServerSpec } from '../../connection/model.js';
import { compileExpectation } from '../../expect/compile.js';
import type { Expectation } from '../../expect/tree.js';
import { inside, type Located, problemAt, type Source, type SourceLocation } from '../../files/source.js';
import { preview } from '../../json/preview.js';
import { arrayOr, isObject, type Json, type JsonObject, kindOf, objectOr, stringOr } from '../../json/value.js';
import { matchersWith } from '../../matchers/registry.js';
import type { Problem } from '../../problem.js';
import { readSnapshotSettings } from '../../snapshot/spec.js';
import { DURATION_FORMS, parseDuration } from '../../text/quantity.js';
import { didYouMean } from '../../text/suggest.js';
import { series, withArticle } from '../../text/words.js';
import { type Config, type Loading, serverFor } from '../config.js';
import { DEFAULT_TIMEOUT, type Plan, type Suite, type Test } from '../model.js';
import { checkReadyPattern, SERVER_DEFAULTS } from '../server.js';
import { readSkip } from '../skip.js';

/** For each key, its kinds with spaces between, or `any`. A `!` at the end makes the key required. */
export type Kinds = Record<string, string>;

function unknownKey(key: string, kinds: Kinds, location: SourceLocation, isWarning: boolean): Problem {
  const known = Object.keys(kinds);
  const message = `Unknown key ${JSON.stringify(key)}${isWarning ? ': it does nothing' : ''}.`;
  const advice = didYouMean(key, known) ?? `The keys here are ${known.join(', ')}.`;
  return problemAt(inside(location, key), message, advice, 'key');
}

/** The keys that fit. An unknown key goes to `unknown`, and other mistakes to `problems`. */
export function readKeys(
  { value, location }: Located,
  kinds: Kinds,
  problems: Problem[],
  unknown = problems,
): JsonObject {
  if (!isObject(value)) {
    problems.push(problemAt(location, `This must be an object, not ${preview(value, 60)}.`));
    return {};
  }
  const fitting: JsonObject = {};
  for (const [key, field] of Object.entries(value)) {
    const allowed = Object.hasOwn(kinds, key) ? kinds[key] : undefined;
    if (!allowed) unknown.push(unknownKey(key, kinds, location, unknown !== problems));
    else if (allowed.startsWith('any') || allowed.includes(kindOf(field))) fitting[key] = field;
    else {
      const wanted = series(allowed.replace('!', '').split(' ').map(withArticle));
      problems.push(problemAt(inside(location, key), `"${key}" must be ${wanted}, not ${preview(field, 60)}.`));
    }
  }
  const missing = Object.keys(kinds).filter((key) => kinds[key]?.endsWith('!') && value[key] === undefined);
  for (const key of missing) problems.push(problemAt(location, `This needs "${key}".`, 'Add it.', 'key'));
  return fitting;
}

export function readDuration(
  holder: JsonObject,
  key: string,
  location: SourceLocation,
  problems: Problem[],
): number | undefined {
  const ms = parseDuration(holder[key]);
  if (ms === undefined && holder[key] !== undefined)
    problems.push(
      problemAt(inside(location, key), `"${key}" must be a duration, not ${preview(holder[key])}.`, DURATION_FORMS),
    );
  return ms;
}

/** The other tools expand no variables, and start the server in the current folder. */
export function foreignServer(value: JsonObject, location: SourceLocation, { problems, secrets }: Loading): ServerSpec {
  const env = Object.fromEntries(Object.entries(objectOr(value.env)).map(([name, field]) => [name, String(field)]));
  const readyPattern = stringOr(value.readyPattern) || undefined;
  secrets.addNamed(env);
  const [command, args] = [String(value.command), arrayOr(value.args).map(String)];
  secrets.addFromArguments([command, ...args]);
  if (readyPattern) checkReadyPattern(readyPattern, inside(location, 'readyPattern'), problems);
  return {
    ...SERVER_DEFAULTS,
    process: { command, args, cwd: resolve(stringOr(value.cwd) ?? '.'), env, readyPattern },
    startupTimeout: readDuration(value, 'startupTimeout', location, problems) ?? SERVER_DEFAULTS.startupTimeout,
  };
}

/** `keys` may have `skip`, `only`, `tags` and `timeout`, which mean what ours do. */
export function foreignTest(
  name: string,
  location: SourceLocation,
  plan: Plan,
  keys: JsonObject,
  problems: Problem[],
  warnings = problems,
): Test {
  const timeout = readDuration(keys, 'timeout', location, problems) || DEFAULT_TIMEOUT;
  return {
    name,
    location,
    plan,
    timeout,
    validateOutput: true,
    tags: arrayOr(keys.tags).map(String),
    skip: readSkip(keys.skip, () => inside(location, 'skip'), new Map(), { problems, warnings }),
    only: keys.only === true,
  };
}

export function foreignSuite(
  name: string,
  source: Source,
  config: Config | undefined,
  loading: Loading,
  needsServer = true,
): Suite {
  const read = needsServer ? serverFor({ ...source, value: {} }, config, loading) : undefined;
  const { server = SERVER_DEFAULTS, revisions = [undefined], inputs = [] } = read ?? {};
  const snapshots = readSnapshotSettings([], source.file, loading.problems);
  const limits = { values: {}, location: { source, path: [] } };
  return {
    name,
    file: source.file,
    server,
    revisions,
    matchers: matchersWith(),
    variables: new Map(),
    snapshots,
    limits,
    beforeAll: [],
    beforeEach: [],
    tests: [],
    afterEach: [],
    afterAll: [],
    warnings: [],
    inputs,
  };
}

/** Compiles what a reader has put in our language. A mistake in it is reported at `location`. */
export function translated(source: Json, location: SourceLocation, problems: Problem[]): Expectation {
  return compileExpectation(
    source,
    { matchers: new Map(), variables: new Map(), isForeign: true },
    (_path, message, advice) => problems.push(problemAt(location, message, advice)),
  );
}
