// How the `defaults` of the config and of the suite are merged into a test.
import { inside, type Located, problemAt } from '../files/source.js';
import { arrayOr, type Json, type JsonObject, objectOr } from '../json/value.js';
import type { Problem } from '../problem.js';
import type { TestKey } from './schemas.js';
import { CALL_KEYS, TARGET_KEYS, TEST_TYPES, type TestType, takesKey } from './test-types.js';

/** The defaults that also apply to steps. */
const STEP_KEYS: string[] = [
  'type',
  'as',
  'timeout',
  'client',
  'validateOutput',
  'allowSecrets',
  ...CALL_KEYS,
] satisfies TestKey[];

type Merge = (inherited: Json, own: Json | undefined) => Json;

/** Keys whose default is combined with the test's own value. For any other key, the test's own replaces it. */
const MERGES = new Map<string, Merge>([
  ['performance', (inherited, own) => ({ ...objectOr(inherited), ...objectOr(own) })],
  ['tags', (inherited, own) => [...arrayOr(inherited), ...arrayOr(own)]],
]);

const preferOwn: Merge = (inherited, own) => (own === undefined ? inherited : own);

export function checkDefaults({ value, location }: Located<JsonObject>, problems: Problem[]): void {
  const refuse = (key: TestKey, what: string) =>
    problems.push(
      problemAt(inside(location, key), `${what} cannot be shared through "defaults".`, 'Move it into a test.', 'key'),
    );
  if (value.name !== undefined) refuse('name', 'A name');
  if (value.server !== undefined) {
    const advice = `Put it in the suite's "server". "isolation": "test" starts that anew for each test.`;
    problems.push(
      problemAt(inside(location, 'server'), 'A server cannot be shared through "defaults".', advice, 'key'),
    );
  }
  const { inline, expected } = objectOr(value.snapshot);
  if (inline || expected !== undefined) refuse('snapshot', 'An inline snapshot');
}

function namesAnotherTarget(layer: JsonObject, test: JsonObject, type: TestType): boolean {
  return TEST_TYPES.some((each) => {
    const target = layer[TARGET_KEYS[each]];
    if (target === undefined) return false;
    return each !== type || (test[TARGET_KEYS[each]] ?? target) !== target;
  });
}

function inheritedKeys(layer: JsonObject, test: JsonObject, type: TestType, isStep: boolean): string[] {
  // Arguments written for one tool do not fit another.
  const leftOut = namesAnotherTarget(layer, test, type) ? ['arguments', 'params'] : [];
  return Object.keys(layer).filter(
    (key) => takesKey(type, key) && !leftOut.includes(key) && (!isStep || STEP_KEYS.includes(key)),
  );
}

/** The test's own keys win over all of `defaults`, and a later layer wins over an earlier one. */
export function withDefaults(
  own: JsonObject,
  type: TestType,
  defaults: Located<JsonObject>[],
  isStep: boolean,
): JsonObject {
  if (defaults.length === 0) return own;
  const test = { ...own };
  for (const { value: layer } of defaults.toReversed()) {
    for (const key of inheritedKeys(layer, test, type, isStep)) {
      const merge = MERGES.get(key) ?? preferOwn;
      test[key] = merge(layer[key] as Json, test[key]);
    }
  }
  return test;
}
