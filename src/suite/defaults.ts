// A test's own keys, with the `defaults` that fit it, and what kind of test that makes.
import { inside, type Located, problemAt, type SourceLocation } from '../files/source.js';
import { arrayOr, type JsonObject, objectOr } from '../json/value.js';
import type { Problem } from '../problem.js';
import { flawed } from './shape.js';

const TARGETS = { tool: 'tool', resource: 'resource', prompt: 'prompt', list: 'list', request: 'method' } as const;
export type TestType = keyof typeof TARGETS;

const TYPES = Object.keys(TARGETS) as TestType[];

/** Keys that only some types of test take. */
const TAKEN_BY = new Map<string, TestType[]>([
  ...TYPES.map((type): [string, TestType[]] => [TARGETS[type], [type]]),
  ['arguments', ['tool', 'prompt']],
  ['params', ['request']],
]);

const FOR_STEPS = ['type', 'timeout', 'client', 'validateOutput', 'allowSecrets', ...TAKEN_BY.keys()];

export interface TestKeys {
  type: TestType;
  value: JsonObject;
  locationOf(key: string): SourceLocation;
}

const typeOf = (value: JsonObject) =>
  (value.type as TestType | undefined) ?? TYPES.find((type) => value[TARGETS[type]] !== undefined);

export const targetOf = ({ type, value }: TestKeys): string => String(value[TARGETS[type]]);

export function checkDefaults({ value, location }: Located<JsonObject>, problems: Problem[]): void {
  const { inline, expected } = objectOr(value.snapshot);
  for (const key of Object.keys(value)) {
    if (key === 'name' || (key === 'snapshot' && (inline || expected !== undefined))) {
      problems.push(
        problemAt(
          inside(location, key),
          `${key === 'name' ? 'A name' : 'An inline snapshot'} cannot be shared through "defaults".`,
          'Move it into a test.',
          'key',
        ),
      );
    }
  }
}

function layUnder(own: JsonObject, type: TestType, defaults: Located<JsonObject>[], isStep: boolean): JsonObject {
  const value = { ...own };
  for (const { value: layer } of defaults.toReversed()) {
    // Arguments written for one tool do not fit another.
    const isForAnother = TYPES.some(
      (each) =>
        layer[TARGETS[each]] !== undefined &&
        (each !== type || (value[TARGETS[each]] ?? layer[TARGETS[each]]) !== layer[TARGETS[each]]),
    );
    for (const [key, field] of Object.entries(layer)) {
      const fits =
        (TAKEN_BY.get(key)?.includes(type) ?? true) && !(isForAnother && (key === 'arguments' || key === 'params'));
      if (!fits || (isStep && !FOR_STEPS.includes(key))) continue;
      if (key === 'performance') value[key] = { ...objectOr(field), ...objectOr(value[key]) };
      else if (key === 'tags') value[key] = [...arrayOr(field), ...arrayOr(value[key])];
      else if (value[key] === undefined) value[key] = field;
    }
  }
  return value;
}

/** `defaults` are those of the config and of the suite. Gives nothing when the test names nothing to call. */
export function readTestKeys(
  { value: own, location }: Located<JsonObject>,
  defaults: Located<JsonObject>[],
  isStep: boolean,
  problems: Problem[],
): TestKeys | undefined {
  const type = typeOf(own) ?? defaults.map(({ value }) => typeOf(value)).findLast(Boolean);
  const value = type && defaults.length > 0 ? layUnder(own, type, defaults, isStep) : own;
  if (!type || value[TARGETS[type]] === undefined) {
    const message = type ? `A ${type} test needs "${TARGETS[type]}".` : 'This test names nothing to call.';
    if (!flawed.has(own))
      problems.push(
        problemAt(location, message, type ? 'Add it.' : 'Add "tool", "resource", "prompt", "list" or "method".'),
      );
    return undefined;
  }
  for (const key in own) {
    if (TAKEN_BY.get(key)?.includes(type) !== false) continue;
    const swap =
      key === 'params' && TAKEN_BY.get('arguments')?.includes(type)
        ? 'arguments'
        : key === 'arguments' && type === 'request'
          ? 'params'
          : undefined;
    problems.push(
      problemAt(
        inside(location, key),
        `A ${type} test takes no "${key}".`,
        swap ? `Did you mean "${swap}"?` : 'Remove it, or make it a test of its own.',
        'key',
      ),
    );
  }
  const locationOf = (key: string) =>
    inside(
      own[key] === undefined ? (defaults.findLast((layer) => key in layer.value)?.location ?? location) : location,
      key,
    );
  return { type, value, locationOf };
}
