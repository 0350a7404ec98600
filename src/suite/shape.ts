// Checks a file against its JSON Schema, and takes out what does not fit.
import type { Source } from '../files/source.js';
import { descend, isObject, type Json, objectOr, type Segment } from '../json/value.js';
import type { Problem } from '../problem.js';
import { config, suite } from './validators.js';

export const MOST_PROBLEMS = 200;

const withProblems = new WeakSet<object>();

/** Such an object may have lost a key to `checkShape`, so a key that it lacks is not reported as a second problem. */
export const hasShapeProblem = (value: object): boolean => withProblems.has(value);

/** A test is emptied, so that later tests keep their indexes. Anything else goes with the nearest key above it. */
function removeValue(root: Json, path: Segment[]): void {
  const [list, index] = path;
  const isTest = path.length === 2 && typeof index === 'number' && list !== 'matchers';
  const depth = isTest ? 1 : path.findLastIndex((key) => typeof key === 'string');
  if (depth < 0) return;
  const parent = descend(root, ...path.slice(0, depth));
  if (Array.isArray(parent)) parent[index as number] = {};
  else if (isObject(parent)) delete parent[path[depth] as string];
}

function markObjectsAlong(root: Json, path: Segment[]): void {
  for (let length = 0; length <= path.length; length++)
    withProblems.add(objectOr(descend(root, ...path.slice(0, length))));
}

/**
 * Reports what does not fit, and takes it out of the source's value. What is left has the schema's shape, so the
 * rest can still be checked and all mistakes are listed at once.
 */
export async function checkShape(source: Source, kind: 'suite' | 'config', problems: Problem[]): Promise<void> {
  if ((kind === 'suite' ? suite : config)(source.value)) return;
  const { explain, schemaErrors } = await import('./shape-errors.js');
  const errors = schemaErrors(source.value, kind);
  const explained = errors.slice(0, MOST_PROBLEMS).map((error) => explain(error, source));
  const isSuggested = (key: string) => explained.some(({ problem }) => problem.mend === `Did you mean "${key}"?`);
  for (const { problem, path, missingKey } of explained) {
    // A misspelled key is one mistake, though the schema also misses the right one.
    if (missingKey === undefined || !isSuggested(missingKey)) problems.push(problem);
    removeValue(source.value, path);
    markObjectsAlong(source.value, path);
  }
  if (errors.length > MOST_PROBLEMS || !isObject(source.value)) source.value = {};
  withProblems.add(source.value as object);
}
