// Holds a file to its JSON Schema, and words the errors.

import type { ErrorObject } from 'ajv';
import { problemAt, type Source } from '../files/source.js';
import { pathOfPointer } from '../json/path.js';
import { preview } from '../json/preview.js';
import { descend, isObject, type Json, objectOr, type Segment } from '../json/value.js';
import { ajvDraft7 } from '../libraries.js';
import type { Problem } from '../problem.js';
import { DURATION_FORMS, SIZE_FORMS } from '../text/quantity.js';
import { didYouMean, nearest } from '../text/suggest.js';
import { series, withArticle } from '../text/words.js';
import { config, suite } from './validators.js';

export const MOST_PROBLEMS = 200;

/** Where a key belongs, for when it is found somewhere else. */
const HOMES: [string, string][] = [
  [
    'in a test\'s "performance"',
    'maxDuration p50 p90 p95 p99 iterations warmup concurrency maxMemory maxResponseSize maxTokens',
  ],
  ['in the suite\'s own "performance"', 'maxStartup maxRss'],
  ['in a test\'s "snapshot"', 'include exclude replacements inline formats condition'],
  ['in the suite\'s "snapshots"', 'updateSnapshots snapshotDir snapshotFormat globalExcludes globalReplacements'],
  [
    'in "server"',
    'command args cwd env envFile readyPattern url headers transport auth startupTimeout maxReplySize protocolVersion',
  ],
  [
    'in a test, or in "defaults"',
    'timeout exact expectError expect validateOutput allowSecrets tags retry tool skip only',
  ],
  ['in "expect"', 'contains pattern equals matcher schema oneOf not isError error content'],
  ['in a test\'s "client"', 'elicitation sampling roots'],
  ['at the top of a suite', 'server matchers setup variables beforeAll afterAll tests defaults'],
];

const SYNONYMS = new Map(
  Object.entries({
    args: 'arguments',
    input: 'arguments',
    arguments: 'args',
    uri: 'resource',
    it: 'name',
    title: 'name',
    expected: 'expect',
    assert: 'expect',
    shouldThrow: 'expectError',
    maxResponseTime: 'maxDuration',
    retries: 'retry',
  }),
);

function mendForKey(key: string, allowed: string[]): string {
  const synonym = SYNONYMS.get(key);
  const near = synonym !== undefined && allowed.includes(synonym) ? synonym : nearest(key, allowed);
  const home = HOMES.find(([, keys]) => keys.split(' ').includes(key))?.[0];
  if (home && near !== synonym) return `It belongs ${home}.`;
  if (near) return `Did you mean "${near}"?`;
  return home ? `It belongs ${home}.` : `The keys here are ${allowed.filter((name) => name !== '$schema').join(', ')}.`;
}

const TYPE_WORDS: Record<string, string> = { array: 'a list', integer: 'a whole number', boolean: 'true or false' };

function wanted({ keyword, params, parentSchema }: ErrorObject): string {
  if (parentSchema?.title && !parentSchema.properties) return parentSchema.title;
  if (keyword === 'type')
    return series([params.type].flat().map((type: string) => TYPE_WORDS[type] ?? withArticle(type)));
  if (keyword === 'enum') return series(params.allowedValues.map((value: Json) => JSON.stringify(value)));
  if (keyword === 'uniqueItems') return 'a list without repeats';
  if (keyword === 'minimum' || keyword === 'maximum')
    return `at ${keyword === 'minimum' ? 'least' : 'most'} ${params.limit}`;
  return 'something that is not empty';
}

function explain(error: ErrorObject, source: Source, path: Segment[]): { problem: Problem; flawed: Segment[] } {
  const { keyword, params, parentSchema, propertyName } = error;
  const label =
    path.length === 0
      ? 'The file'
      : `${typeof path.at(-1) === 'number' ? 'Each item of ' : ''}"${path.findLast((key) => typeof key === 'string')}"`;
  if (keyword === 'additionalProperties') {
    const key: string = params.additionalProperty;
    const mend = mendForKey(key, Object.keys(parentSchema?.properties ?? {}));
    return {
      problem: problemAt({ source, path: [...path, key] }, `Unknown key ${JSON.stringify(key)}.`, mend, 'key'),
      flawed: [...path, key],
    };
  }
  if (keyword === 'required') {
    return {
      problem: problemAt({ source, path }, `${label} needs "${params.missingProperty}".`, 'Add it.', 'key'),
      flawed: path,
    };
  }
  const value = propertyName ?? descend(source.value, ...path);
  const words = wanted(error);
  const near = keyword === 'enum' ? didYouMean(String(value), params.allowedValues.map(String)) : undefined;
  const forms = words.startsWith('a duration') ? DURATION_FORMS : words === 'a size' ? SIZE_FORMS : undefined;
  const message = `${propertyName === undefined ? label : `A key of ${label}`} must be ${words}, not ${preview(value, 60)}.`;
  return { problem: problemAt({ source, path }, message, near ?? forms), flawed: path };
}

async function schemaErrors(value: Json, kind: string): Promise<ErrorObject[]> {
  const { schemas } = await import('./schemas.js');
  const ajv = new (ajvDraft7().Ajv)({
    schemas,
    allErrors: true,
    verbose: true,
    strict: false,
    validateSchema: false,
    code: { optimize: false },
  });
  ajv.validate(`${kind}.schema.json`, value);
  return (ajv.errors ?? []).filter(({ keyword }) => keyword !== 'propertyNames');
}

/** Objects that have lost a key to a mistake. What else is missing from them is not reported. */
export const flawed = new WeakSet<object>();

/**
 * Reports what does not fit, and takes it out of the source's value. What is left has the schema's shape, so the
 * rest can still be checked and all mistakes are listed at once.
 */
export async function checkShape(source: Source, kind: 'suite' | 'config', problems: Problem[]): Promise<void> {
  if ((kind === 'suite' ? suite : config)(source.value)) return;
  const errors = await schemaErrors(source.value, kind);
  const found = errors
    .slice(0, MOST_PROBLEMS)
    .map((error) => explain(error, source, pathOfPointer(source.value, error.instancePath)));
  const isEcho = (error: ErrorObject | undefined) =>
    error?.keyword === 'required' &&
    found.some(({ problem }) => problem.mend === `Did you mean "${error.params.missingProperty}"?`);
  for (const [index, { problem, flawed: path }] of found.entries()) {
    if (!isEcho(errors[index])) problems.push(problem);
    const isTest = path.length === 2 && typeof path[1] === 'number' && path[0] !== 'matchers';
    const depth = isTest ? 1 : path.findLastIndex((key) => typeof key === 'string');
    const holder = depth < 0 ? undefined : descend(source.value, ...path.slice(0, depth));
    if (Array.isArray(holder)) holder[path[1] as number] = {};
    else if (isObject(holder)) delete holder[path[depth] as string];
    for (let length = 0; length <= path.length; length++)
      flawed.add(objectOr(descend(source.value, ...path.slice(0, length))));
  }
  if (errors.length > MOST_PROBLEMS || !isObject(source.value)) source.value = {};
  flawed.add(source.value as object);
}
