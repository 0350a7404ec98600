import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sampleArguments } from '../../src/schema/plain.ts';

const sample = (schema) => sampleArguments({ properties: { x: schema }, required: ['x'] }).x;

test.each([
  [{}, 'example'],
  [{ type: 'null' }, null],
  [{ type: ['null', 'boolean'] }, false],
  [{ items: { type: 'integer' } }, [1]],
  [{ properties: { a: { const: 2 }, b: {} }, required: ['a'] }, { a: 2 }],
  [{ examples: ['shown'], default: 'usual' }, 'shown'],
  [{ items: { type: 'integer' }, default: [] }, [1]],
  [{ maxLength: 2 }, 'ex'],
  [{ minLength: 9 }, 'examplexx'],
  [{ pattern: '^[A-Z]{2}-\\d+$' }, 'AA-1'],
  [{ items: { type: 'boolean' }, minItems: 2, uniqueItems: true }, [false, true]],
])('%j is given %j', (schema, value) => {
  expect(sample(schema)).toEqual(value);
});

test('a number lies between its exclusive bounds', () => {
  fc.assert(
    fc.property(fc.integer({ min: -50, max: 50 }), fc.integer({ min: 1, max: 50 }), (low, width) => {
      const value = sample({ type: 'number', exclusiveMinimum: low, exclusiveMaximum: low + width });
      return value > low && value < low + width;
    }),
    { seed: 1 },
  );
});
