import { beforeAll, describe, expect, test } from 'vitest';
import { applyChange, sampleChanges } from '../../src/run/strength/changes.ts';
import { project } from '../support/project.js';
import { answering, json, suite, text } from '../support/suites.js';

const BOOK = { title: 'Emma', price: 8 };
const both = (value, indent) => ({ ...text(JSON.stringify(value, undefined, indent)), structuredContent: value });
const PRICE = ['price was removed', 'price changed'];

describe('what each test misses', () => {
  /** The name, the test, how many changes count, and those that it misses. */
  const ROWS = [
    ['a named field', answering(json(BOOK), { expect: { title: 'Emma' } }), 4, PRICE],
    [
      'a type alone',
      answering(json(BOOK), { expect: { title: 'Emma', price: { type: 'number' } } }),
      4,
      ['price changed'],
    ],
    ['a snapshot', answering(json(BOOK), { snapshot: true }), 4, []],
    ['an inline snapshot', answering(json(BOOK), { snapshot: { inline: true } }), 4, []],
    ['an exclude', answering(json(BOOK), { snapshot: { exclude: ['price'] } }), 2, []],
    [
      'a replacement',
      answering(json(BOOK), { snapshot: { replacements: [{ path: 'price', replacement: 0 }] } }),
      3,
      [],
    ],
    ['an include', answering(json(BOOK), { snapshot: { include: ['title'] } }), 4, PRICE],
    ['a capture', answering(json(BOOK), { expect: { title: 'Emma' }, capture: { p: 'price' } }), 4, ['price changed']],
    ['the text copy', answering(both(BOOK), { expect: { contains: '"title":"Emma"' } }), 4, PRICE],
    ['an indented copy', answering(both(BOOK, 2), { expect: { contains: '"title": "Emma"' } }), 4, PRICE],
    [
      "Python's spaces",
      answering(text('{"title": "Emma", "price": 8}'), { expect: { contains: '"title": "Emma"' } }),
      4,
      PRICE,
    ],
    [
      'a copy of one field',
      answering({ ...text('Emma'), structuredContent: { result: 'Emma' } }, { expect: 'Emma' }),
      2,
      [],
    ],
    ['a list', answering(json([1, 2]), { expect: { contains: 1 } }), 4, ['$json lost an item', '[1] changed']],
    ['text', answering(text('Emma'), { expect: 'Emma' }), 1, []],
    ['text that nobody reads', answering(text('Emma')), 1, ['$text changed']],
    [
      'an error',
      { tool: 'refuse', arguments: { error: { code: 1, message: 'no' } }, expectError: true },
      1,
      ['$text changed'],
    ],
    ['an output schema', { tool: 'typed', arguments: { result: both({ total: 1 }) } }, 2, ['total changed']],
    ['a command', { run: [process.execPath, '-p', `'${JSON.stringify(BOOK)}'`], expect: { title: 'Emma' } }, 4, PRICE],
  ];
  let files;
  let report;
  beforeAll(async () => {
    const others = [
      answering(json(BOOK), { name: 'fails', expect: 'no' }),
      { name: 'calls', tool: 'count' },
      { name: 'again', tool: 'count', expect: { count: 2 } },
    ];
    files = project({ 'suite.json': suite([...ROWS.map(([name, body]) => ({ name, ...body })), ...others]) });
    report = await files.report(['suite.json', '--strength', '-u']);
  });
  const named = (name) => report.tests.find((each) => each.name === name);

  test.each(ROWS)('%s', (name, _, total, missed) => {
    const { strength } = named(name);
    expect([strength.total, strength.missed.map(({ path, change }) => `${path} ${change}`)]).toEqual([total, missed]);
    expect(strength.noticed).toBe(total - missed.length);
  });

  test('a failed test is not measured, and no call is added', () => {
    expect([named('fails').strength, named('again').status]).toEqual([undefined, 'passed']);
  });

  test('no changed reply is written, even with -u', async () => {
    expect((await files.report(['suite.json', '--ci'])).statuses).toEqual(report.statuses);
    expect(report.snapshots).toMatchObject({ written: 5, updated: 0 });
  });
});

test('the weakest test is named first, and the threshold holds through shards', async () => {
  const files = project({
    'a.mcp.json': suite([answering(json(BOOK), { name: 'half', expect: { title: 'Emma' } })]),
    'b.mcp.json': suite([answering(json(BOOK), { name: 'blind' })]),
  });
  const { stdout } = await files.run(0, ['--strength-threshold', '25', '--reporter', 'html=out.html']);
  expect(stdout).toMatch(
    /blind {2}b\.mcp\.json:\d+ {2}noticed nothing\n[\s\S]*half .* noticed 2 of 4 changes\n +would still pass if `price` changed/,
  );
  expect(files.read('out.html')).toContain('Strength: 25%');
  await files.run(1, ['--strength-threshold', '26']);

  for (const index of [1, 2])
    await files.run(0, ['--strength-threshold=26', `--shard=${index}/2`, `--reporter=json=${index}.json`]);
  expect((await files.run(1, ['merge', '1.json', '2.json'])).stdout).toContain(
    'Strength is 25%, below the threshold of 26%',
  );
  await files.run(0, ['merge', '1.json', '2.json', '--strength-threshold', '25']);
  await files.run(0, ['--shard=2/2', '--reporter=json=2.json']);
  expect((await files.run(2, ['merge', '1.json', '2.json'])).stderr).toContain('Not every report has strength');
});

test('a large reply is sampled alike each time, and each change is a change', () => {
  const value = {
    total: 1,
    rows: Array.from({ length: 5000 }, (_, id) => ({ id, ok: true, big: 2n ** 64n, name: 'xyzzy' })),
  };
  const changes = sampleChanges(value, 60);
  expect([changes.length, sampleChanges(value, 60)]).toEqual([60, changes]);
  expect(changes).toContainEqual({ path: ['total'], kind: 'changed' });
  expect(new Set(changes.map(({ path }) => path[2])).size).toBe(5);
  const small = { rows: value.rows.slice(0, 2), ['__proto__']: 1 };
  for (const change of sampleChanges(small, 60)) expect(applyChange(small, change)).not.toEqual(small);
});
