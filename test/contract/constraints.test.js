import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compareConstraints } from '../../src/contract/constraints.ts';
import { compareSchemas } from '../../src/contract/schemas.ts';

function effects(before, after) {
  const found = [];
  compareConstraints(before, after, (effect) => found.push(effect));
  return found;
}

function expectTighter(loose, tight) {
  expect(effects(loose, tight)).toEqual(['narrower']);
  expect(effects(tight, loose)).toEqual(['wider']);
}

describe.each([
  ...['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'].map((name) => [name, 2, 5]),
  ...['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'].map((name) => [name, 5, 2]),
])('%s', (name, loose, tight) => {
  test(`${tight} allows less than ${loose}`, () => expectTighter({ [name]: loose }, { [name]: tight }));
  test('allows less than no limit', () => expectTighter({}, { [name]: loose }));
  test('is no change when it stays', () => expect(effects({ [name]: loose }, { [name]: loose })).toEqual([]));
});

test.each([
  [{ minimum: 1 }, { exclusiveMinimum: 1 }],
  [{ maximum: 1 }, { exclusiveMaximum: 1 }],
  [{ minimum: 1 }, { minimum: 1, exclusiveMinimum: true }],
  [{}, { minimum: 0 }],
  [{}, { maxLength: 0 }],
  [{ multipleOf: 2 }, { multipleOf: 4 }],
  [{}, { pattern: '^a' }],
  [{}, { format: 'uri' }],
  [{ uniqueItems: false }, { uniqueItems: true }],
  [{ type: 'number' }, { type: 'integer' }],
  [{ type: 'string', nullable: true }, { type: 'string' }],
  [{ enum: ['a', 'b'] }, { const: 'a' }],
])('%j allows more than %j', expectTighter);

test.each([
  [{}, { minLength: 0 }, []],
  [{ type: 'integer', exclusiveMinimum: 0 }, { type: 'integer', minimum: 1 }, []],
  [{ type: 'integer', exclusiveMaximum: 10 }, { type: 'integer', maximum: 9 }, []],
  [{ minimum: 5, exclusiveMinimum: 1 }, { minimum: 5 }, []],
  [{ pattern: 'a' }, { pattern: 'b' }, ['unknown']],
  [{ multipleOf: 2 }, { multipleOf: 3 }, ['narrower', 'wider']],
])('from %j to %j is %j', (before, after, expected) => {
  expect(effects(before, after)).toEqual(expected);
});

test('a change of bounds is narrower exactly when a number is lost, and wider when one is gained', () => {
  const [low, high] = [fc.integer({ min: -5, max: -1 }), fc.integer({ min: 1, max: 5 })];
  const bounds = fc.record(
    { minimum: low, exclusiveMinimum: low, maximum: high, exclusiveMaximum: high },
    { requiredKeys: [] },
  );
  const numbers = Array.from({ length: 25 }, (_, index) => index / 2 - 6);
  const allows = ({ minimum = -9, exclusiveMinimum = -9, maximum = 9, exclusiveMaximum = 9 }, n) =>
    n >= minimum && n > exclusiveMinimum && n <= maximum && n < exclusiveMaximum;
  const loses = (from, to) => numbers.some((n) => allows(from, n) && !allows(to, n));
  fc.assert(
    fc.property(bounds, bounds, (before, after) => {
      const found = effects(before, after);
      expect([found.includes('narrower'), found.includes('wider')]).toEqual([
        loses(before, after),
        loses(after, before),
      ]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

const [absent, optional, required] = [{}, { properties: { a: {} } }, { properties: { a: {} }, required: ['a'] }];

test.each([
  [absent, optional, 'same', 'was added, and is optional'],
  [absent, required, 'narrower', 'was added, and is required'],
  [optional, required, 'narrower', 'is now required'],
  [required, optional, 'wider', 'is no longer required'],
  [optional, absent, 'dropped', 'was removed'],
])('the field of %j, as %j, is %s', (before, after, effect, message) => {
  expect(compareSchemas(before, after)).toEqual([{ path: 'a', effect, message }]);
});
