// A test as it was written: its type, and its keys with the defaults merged in.
import { inside, type Located, problemAt, type SourceLocation } from '../files/source.js';
import { child, type JsonObject } from '../json/value.js';
import type { Problem } from '../problem.js';
import { withDefaults } from './defaults.js';
import { methodOf } from './http-keys.js';
import { withSizeBudgetsOnly } from './server-list.js';
import { hasShapeProblem } from './shape.js';
import { TARGET_KEYS, type TestType, takesKey, typeOf } from './test-types.js';

export interface TestKeys {
  type: TestType;
  value: JsonObject;
  /** In the test, or in the `defaults` that the key came from. */
  locationOf(key: string): SourceLocation;
}

export function targetOf({ type, value }: TestKeys): string {
  const target = value[TARGET_KEYS[type]] ?? '';
  if (type === 'http') return `${methodOf(target)} ${child(target, 'path') ?? ''}`.trim();
  return Array.isArray(target) ? target.join(' ') : String(target);
}

const aTest = (type: TestType) => `${type === 'http' ? 'An' : 'A'} ${type} test`;

function missingTarget(type: TestType | undefined, location: SourceLocation): Problem {
  if (type) return problemAt(location, `${aTest(type)} needs "${TARGET_KEYS[type]}".`, 'Add it.');
  return problemAt(
    location,
    'This test names nothing to call.',
    'Add "tool", "resource", "prompt", "list", "method", "http" or "run".',
  );
}

function adviceForMisfit(key: string, type: TestType): string {
  if (key === 'params' && takesKey(type, 'arguments')) return 'Did you mean "arguments"?';
  if (key === 'arguments' && takesKey(type, 'params')) return 'Did you mean "params"?';
  return 'Remove it, or make it a test of its own.';
}

/** `defaults` are those of the config and of the suite. Gives nothing when the test names nothing to call. */
export function readTestKeys(
  { value: own, location }: Located<JsonObject>,
  defaults: Located<JsonObject>[],
  isStep: boolean,
  problems: Problem[],
): TestKeys | undefined {
  const type = typeOf(own) ?? defaults.map(({ value }) => typeOf(value)).findLast(Boolean);
  const value = type ? withDefaults(own, type, defaults, isStep) : own;
  if (!type || value[TARGET_KEYS[type]] === undefined) {
    if (!hasShapeProblem(own)) problems.push(missingTarget(type, location));
    return undefined;
  }
  for (const key in own) {
    if (takesKey(type, key)) continue;
    problems.push(
      problemAt(inside(location, key), `${aTest(type)} takes no "${key}".`, adviceForMisfit(key, type), 'key'),
    );
  }
  const locationOf = (key: string) => {
    const layer = own[key] === undefined ? defaults.findLast((each) => key in each.value) : undefined;
    return inside(layer?.location ?? location, key);
  };
  const makesNoCall = type === 'list' && value.list === 'server';
  return { type, value: makesNoCall ? withSizeBudgetsOnly(value, own, location, problems) : value, locationOf };
}
