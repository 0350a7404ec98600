import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileSelector } from '../../src/json/path.ts';
import { orderAdvice, sortUnordered } from '../../src/snapshot/unordered.ts';
import { project } from '../support/project.js';
import { answering, json, suite, verdicts } from '../support/suites.js';

const inline = (payload, unordered, expected, more) =>
  answering(json(payload), { snapshot: { unordered, expected, ...more } });
const teams = (...lists) => ({ teams: lists.map((members) => ({ members })) });
const BOTH = ['teams', 'teams[*].members'];

verdicts('an inline snapshot with unordered', [
  ['another order', 'passed', inline({ a: [2, 'x', 10, null] }, ['a'], { a: [null, 10, 2, 'x'] })],
  ['another count', /differs/, inline({ a: [1, 1, 2] }, ['a'], { a: [1, 2, 2] })],
  ['an array that is not named', /"unordered": \["a","b"\]/, inline({ a: [], b: [1, 2] }, ['a'], { a: [], b: [2, 1] })],
  ['nested', 'passed', inline(teams([3, 1], [2]), BOTH, teams([2], [1, 3]))],
  ['an item in another inner array', /differs/, inline(teams([3, 1], [2]), BOTH, teams([1], [2, 3]))],
  ['the payload itself', 'passed', inline([1, 2], ['$'], [2, 1])],
  ['by $json', 'passed', inline({ a: [1, 2] }, ['$json.a'], { a: [2, 1] })],
  ['after include', 'passed', inline({ a: [1, 2], b: 1 }, ['a'], { a: [2, 1] }, { include: ['a'] })],
  [
    'after exclude',
    'passed',
    inline(
      [
        { at: 1, n: 2 },
        { at: 2, n: 1 },
      ],
      ['$'],
      [{ n: 1 }, { n: 2 }],
      { exclude: ['at'] },
    ),
  ],
  [
    'after replacements',
    'passed',
    inline(['1b', '2a'], ['$'], ['a', 'b'], { replacements: [{ pattern: '\\d', replacement: '' }] }),
  ],
  ['a typo', /unordered "tag" finds no array/, inline({ tags: [1] }, ['tag'], { tags: [1] })],
  ['not an array', /finds no array/, inline({ a: 1 }, ['a'], { a: 1 })],
  ['no items to look in', 'passed', inline(teams(), BOTH, teams())],
  ['a typo below items', /finds no array/, inline(teams([1]), ['teams[*].member'], teams([1]))],
]);

test('the advice settles files that were written without it', async () => {
  const holding = (payload, options) => ({
    'suite.json': suite([
      answering(
        { ...json(payload), structuredContent: payload },
        { snapshot: { formats: { json: {}, yaml: {} }, ...options } },
      ),
    ]),
  });
  const files = project(holding(teams([3, 1], [2])));
  await files.run(0);
  const { stdout } = await files.write(holding(teams([2], [1, 3]))).run(1);
  const advice = JSON.parse(/^ *"snapshot": (.*)$/m.exec(stdout)[1]);
  expect(advice).toEqual({ unordered: BOTH });
  await files.write(holding(teams([2], [1, 3]), advice)).run(0, ['suite.json', '--ci']);
  await files.write(holding(teams([2], [1, 3]), { formats: { yaml: advice } })).run(0, ['suite.json', '--ci']);
  expect((await files.write(holding(teams([2], [1, 4]), advice)).run(1)).stdout).not.toContain('Only the order');
});

test('it is refused for a snapshot of text', async () => {
  const files = project({
    'suite.json': suite([answering(json([]), { snapshot: { unordered: ['$'], formats: { text: {} } } })]),
  });
  expect((await files.run(2)).output).toContain('"unordered" does nothing');
});

test('whatever is reordered, the advice makes the two equal', () => {
  const key = fc.constantFrom('a', 'b', 'a-b', 'x y', '[1]', '*', '7', '$', 'é');
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.integer({ min: 0, max: 3 }),
      fc.array(tie('value'), { maxLength: 4 }),
      fc.dictionary(key, tie('value'), { maxKeys: 3, noNullPrototype: true }),
    ),
  }));
  const reversed = (each) =>
    JSON.parse(JSON.stringify(each), (_, part) => (Array.isArray(part) ? part.reverse() : part));
  fc.assert(
    fc.property(value, (payload) => {
      const [stored, received] = [payload, reversed(payload)].map((structuredContent) => ({ structuredContent }));
      const paths = JSON.parse(/"unordered": (.*)\}$/.exec(orderAdvice(stored, received, []))[1]).map(compileSelector);
      expect(sortUnordered(received, paths, Infinity)).toEqual(sortUnordered(stored, paths, Infinity));
    }),
    { seed: 1, numRuns: 500 },
  );
});
