import fc from 'fast-check';
import { expect, test } from 'vitest';
import { candidatesFor } from '../../src/expect/candidates.ts';
import { compileExpectation, refuse } from '../../src/expect/compile.ts';
import { pairUp } from '../../src/expect/pairing.ts';
import { match } from '../../src/index.ts';

const fits = (item, rule) => match({ item }, { item: rule }).matches;
const inSomeOrder = ([rule, ...rules], items) =>
  items.length === 0 || items.some((item, index) => fits(item, rule) && inSomeOrder(rules, items.toSpliced(index, 1)));

test('agrees with trying every order', () => {
  const values = [1, '1', 'A', 'a', null, [1], [], { a: 1 }, { a: 1, b: 2 }, { b: 2 }, { a: { b: 2 } }, { equals: 1 }];
  const rules = [
    ...values,
    {},
    { type: 'object' },
    { not: null },
    { enum: [1, 'a'] },
    { equals: { a: 1 } },
    { equals: 'a', ignoreCase: true },
    { a: { present: true } },
    { '$.a': 1 },
    [{ min: 0 }],
  ];
  const pair = fc
    .constantFrom(...values)
    .chain((item) => fc.tuple(fc.constant(item), fc.constantFrom(1, ...rules.filter((rule) => fits(item, rule)))));
  const agrees = fc.property(fc.array(pair, { maxLength: 6 }), (pairs) => {
    const [items, unordered] = [pairs.map(([item]) => item), pairs.map(([, rule]) => rule).reverse()];
    expect(match(items, { unordered }).matches).toBe(inSomeOrder(unordered, items));
  });
  fc.assert(agrees, { seed: 1, numRuns: 300 });
});

const COUNT = 2000;

test.each([
  ['strings', (index) => `w${index}`],
  ['repeats', (index) => index % 2],
  ['long integers', (index) => 2n ** 62n + BigInt(index)],
  ['objects', (index) => ({ x: index % 50, at: { y: Math.floor(index / 50) } })],
  ['objects with their own names', (index) => ({ [`k${index}`]: true })],
  ['arrays', (index) => [index % 50, Math.floor(index / 50)]],
])('%s take a few comparisons each, also when half of them differ', (_name, make) => {
  const wanted = Array.from({ length: COUNT }, (_, index) => make(index));
  const { root } = compileExpectation(wanted, { matchers: new Map(), variables: new Map() }, refuse);
  for (const missing of [0, COUNT / 2]) {
    const items = wanted.toReversed().fill('other', 0, missing);
    let comparisons = 0;
    const { unpaired } = pairUp(candidatesFor(root.items, items), (node, item) => {
      comparisons++;
      return fits(items[item], wanted[node]);
    });
    expect(unpaired).toHaveLength(missing);
    expect(comparisons).toBeLessThanOrEqual(2 * COUNT);
  }
});

test('repeats that are too few are searched once', () => {
  const [zeros, ones] = [0, 1].map((odd) => Array.from({ length: COUNT / 2 }, (_, index) => 2 * index + odd));
  let comparisons = 0;
  const candidates = Array.from({ length: COUNT }, (_, index) => (index % 4 === 0 ? zeros : ones));
  expect(pairUp(candidates, () => ++comparisons > 0).unpaired).toHaveLength(COUNT / 4);
  expect(comparisons).toBeLessThanOrEqual(2 * COUNT);
});

test('a number equals the long integer with its digits, and no string', () => {
  expect(match([10n ** 21n], { unordered: [1e21] }).matches).toBe(true);
  expect(match(10n ** 21n, { enum: [1e21] }).matches).toBe(true);
  expect(match([10n ** 21n, 1e21], { unique: true }).matches).toBe(false);
  expect(match([1, '1', [1], ['1'], 'null', null], { unique: true }).matches).toBe(true);
});
