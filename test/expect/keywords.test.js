import { describe, expect, test } from 'vitest';
import { KEYWORDS } from '../../src/expect/keywords/table.ts';
import { match } from '../../src/index.ts';
import { stringifyJson } from '../../src/json/stringify.ts';

const ABSENT = undefined;
const LONG = 9007199254740993n;
const ago = (ms) => new Date(Date.now() - ms).toISOString();

/** [expectation, values that meet it, values that do not] */
const ROWS = [
  [1, [1], ['1', true, 1.5, ABSENT]],
  [null, [null], [false, '', ABSENT]],
  [LONG, [LONG], [LONG - 1n, String(LONG)]],
  [['a', { min: 1 }], [['a', 2]], [['a'], ['a', 0], ['a', 2, 3], 'a']],
  [{}, [{}, { a: 1 }], [[], null, ABSENT]],
  [{ type: 'integer' }, [3, LONG], [3.5, '3']],
  [{ type: ['boolean', 'null'] }, [false, null], [0, ABSENT]],
  [{ type: 'image' }, [{ type: 'image', data: '' }], ['image', { type: 'text' }]],
  [{ type: 'string', id: 3 }, [{ type: 'string', id: 3 }], ['text']],
  [{ type: 'number' }, [2, { type: 'number' }], [{ type: 'string' }, {}]],
  [{ $type: 'object', type: 'text' }, [{ type: 'text' }], [{ type: 'image' }]],
  [{ $schema: 'draft', a: 1 }, [{ $schema: 'draft', a: 1 }], [{ a: 1 }]],
  [{ equals: { equals: { min: 1 } } }, [{ equals: { min: 1 } }], [{ equals: 2 }, 2]],
  [{ equals: 'Straße', ignoreCase: true }, ['STRAßE'], ['Strasse']],
  [{ enum: [[1], null] }, [[1], null], [1, ABSENT]],
  [{ present: true }, [null, 0], [ABSENT]],
  [{ present: false }, [ABSENT], [null]],
  [{ not: { present: true } }, [ABSENT], [1]],
  [{ not: { type: 'string' } }, [1], ['a', ABSENT]],
  [{ not: { min: 5 } }, [4], [5, '4', ABSENT]],
  [{ not: { id: 1 } }, [{ id: 2 }], [{ id: 1 }, {}, 'text']],
  [{ not: { contains: { name: 'a' } } }, [[], [{ name: 'b' }]], [[{ name: 'a' }], [{ title: 'a' }]]],
  [{ not: { oneOf: ['a', { contians: 'x' }] } }, [], ['b']],
  [{ oneOf: [{ present: false }, { type: 'string' }] }, [ABSENT, 'a'], [1]],
  [{ anyOf: [{ max: 0 }, { min: 10 }] }, [-1, 10], [5]],
  [{ allOf: [{ min: 1 }, { max: 3 }] }, [2], [0, 4]],
  [{ allOf: [] }, [], [1]],
  [{ schema: { type: 'array', prefixItems: [{ const: 1 }] } }, [[1, 2]], [[2], 1]],
  [{ schema: { $schema: 'http://json-schema.org/draft-07/schema#', items: [{ const: 1 }] } }, [[1, 2]], [[2]]],
  [{ schema: { $async: true, type: 'string' } }, ['a'], [1]],
  [{ schema: { type: 'string', colour: 'red' }, strictSchema: false }, ['a'], [1]],
  [{ schema: { name: 'users' } }, [{ schema: { name: 'users' } }], [{ schema: { name: 'orders' } }]],
  [
    { matcher: 'uuid', options: { version: 4 } },
    ['3f2b8c1e-9d4a-4e6b-8a57-0c1d2e3f4a5b'],
    ['3f2b8c1e-9d4a-1e6b-8a57-0c1d2e3f4a5b'],
  ],
  [{ options: {} }, [{ options: {} }], ['anything']],
  [{ pattern: '^b$', flags: 'mg' }, ['a\nb', 'a\nb'], ['ab', 1]],
  [{ contains: 'ell' }, ['hello', ['ell']], ['ELL', ['hello'], 3]],
  [{ startsWith: 'He', endsWith: 'LO', ignoreCase: true }, ['hello'], ['oh hello', 'hello!']],
  [{ format: 'email' }, ['a@example.com'], ['a@', 1]],
  [{ format: 'int32' }, [5], [2 ** 31, '5']],
  [{ format: 'markdown' }, [{ format: 'markdown' }], ['# Title']],
  [{ validator: 'json', length: 2 }, ['[1, 2]'], ['[1]', '[1', [1, 2]]],
  [{ length: 2 }, ['ab', '😀😀', [1, 2]], ['😀', [], 22]],
  [{ minLength: 1, maxLength: 2 }, ['a', [1, 2]], ['', 'abc']],
  [{ min: LONG }, [LONG, 1e17], [LONG - 1n]],
  [{ greaterThan: 0, lessThan: 1 }, [0.5], [0, 1]],
  [{ range: [1, 10] }, [1, 5.5, 10, { range: [1, 10], id: 3 }], [0, 11, '5', null, [1, 10], { range: 5 }, {}, ABSENT]],
  [{ range: { min: 1, max: 10 } }, [1, 10, { range: 5 }, { range: { min: 1, max: 10 } }], [0, 11, { range: 11 }]],
  [{ range: { max: LONG } }, [LONG, -1], [LONG + 1n]],
  [{ $range: [1, 2] }, [1, { $range: [1, 2] }], [3, { range: [1, 2] }]],
  [{ $range: 'A1:B2' }, [{ $range: 'A1:B2' }], [1]],
  [{ range: [10, 1] }, [{ range: [10, 1] }], [1, 5, 10]],
  [{ range: [1, 10], type: 'integer' }, [5, { range: [1, 10], type: 'integer' }], [5.5, 11, { range: [1, 10] }]],
  [{ range: [1, 2], id: 3 }, [{ range: [1, 2], id: 3 }], [1, { range: [1, 3], id: 3 }]],
  [{ range: [1, 2], pattern: '(' }, [{ range: [1, 2], pattern: '(' }], [{ range: [1, 2], pattern: ')' }]],
  [{ range: [1, 2], $validator: 'json' }, ['2', '{"range":[1,2]}'], ['3', '{"range":2}', 'two']],
  [{ not: { range: [1, 10] } }, [0, { range: [1, 9] }], [5, '0', { range: [1, 10] }, {}, ABSENT]],
  [{ not: { range: [10, 1] } }, [{ range: [1, 10] }], [5, 50]],
  [
    { unordered: [{ range: [1, 2] }, { range: [5, 6] }] },
    [
      [5, 2],
      [{ range: [5, 6] }, 1],
    ],
    [[1, 2]],
  ],
  [{ multipleOf: 0.1 }, [0.3, 4], [0.35]],
  [{ closeTo: 1.1, tolerance: 0.1 }, [1, 1.2], [1.21]],
  [{ closeTo: 0.3 }, [0.1 + 0.2], [0.301]],
  [{ decimalPlaces: 2 }, [1.25, 1.5, 2], [1.255, 1e-7]],
  [{ items: { type: 'number' } }, [[], [1], { items: 1 }], [[1, 'a'], { items: [1] }]],
  [
    { unordered: [{ min: 1 }, { max: 1 }] },
    [
      [1, 5],
      [5, 1],
    ],
    [[5, 6], [1]],
  ],
  [
    { unique: true },
    [[1, '1', [1]]],
    [
      [
        { a: 1, b: 2 },
        { b: 2, a: 1 },
      ],
    ],
  ],
  [{ unique: false }, [[1, 1]], [[1, 2]]],
  [
    { after: '2024-01-01T12:00', before: 1704196800 },
    ['2024-01-01T14:00+01:00', 1704110401000],
    ['2024-01-01T13:00+01:00', '2024-01-03', '2024-02-30', true],
  ],
  [{ within: '1h' }, [ago(60_000), ago(-60_000)], [ago(7_200_000), 'now']],
  [
    { compare: ['a.b <= c', 'c != 5'] },
    [{ a: { b: 9 }, c: 10 }],
    [{ a: { b: 11 }, c: 10 }, { a: { b: 1 }, c: 5 }, { c: 1 }],
  ],
  [
    { compare: 'from < to' },
    [
      { from: '2024-01-01T10:00+05:00', to: '2024-01-01T06:00Z' },
      { from: 'a', to: 'b' },
    ],
    [
      { from: 'b', to: 'a' },
      { from: 1, to: 'x' },
    ],
  ],
  [{ '$.a[-1]': 2 }, [{ a: [1, 2] }], [{ a: [] }]],
  [{ '$[?@.n > 1].n': [2] }, [[{ n: 1 }, { n: 2 }]], [[{ n: 1 }]]],
  [{ schema: { type: 'array', items: { $ref: '#' } } }, [[[], [[]]]], [[[1]]]],
  [{ '$[?@.id == 9007199254740993].id': [LONG] }, [[{ id: LONG }, { id: LONG - 1n }]], [[{ id: LONG - 1n }]]],
  [{ '$[?@ > 5]': { present: false } }, [[1]], [[LONG]]],
  [{ after: '2024-01-01T00:00:00.000100Z' }, ['2024-01-01T00:00:00.000900Z'], ['2024-01-01T00:00:00.000099Z']],
  [{ pattern: '^\\p{Lu}' }, ['Élan'], ['p{Lu}']],
  [{ matcher: 'grep', args: ['-i'] }, [{ matcher: 'grep', args: ['-i'] }], [{ matcher: 'grep', args: [] }]],
  [{ not: { matcher: 'email' } }, ['no address'], ['a@example.com', 5]],
  [{ toString: { present: false } }, [{}], [{ toString: 1 }]],
];

describe.each(ROWS.map((row) => [stringifyJson(row[0]), ...row]))('%s', (_name, expectation, good, bad) => {
  const verdicts = (values) => values.map((value) => match({ value }, { value: expectation }).matches);
  test('tells the values that meet it from those that do not', () => {
    expect(verdicts(good)).toEqual(good.map(() => true));
    expect(verdicts(bad)).toEqual(bad.map(() => false));
  });
});

test('every keyword has a row', () => {
  const written = stringifyJson(ROWS.map(([expectation]) => expectation));
  expect([...KEYWORDS.keys()].filter((name) => !written.includes(`"${name}":`))).toEqual([]);
});

test('exact refuses other fields at any depth, but gives "not" nothing to invert', () => {
  expect(match({ a: { b: 1 } }, { a: { b: 1 } }, { exact: true }).matches).toBe(true);
  expect(match({ a: { b: 1, c: 2 } }, { a: { b: 1 } }, { exact: true }).message).toBe('a.c: unexpected field');
  expect(match({ b: 1, c: 2 }, { not: { b: 1 } }, { exact: true }).matches).toBe(false);
});

test('exact still refuses a field beside one named range', () => {
  const meets = (value) => match({ value }, { value: { range: [1, 2] } }, { exact: true }).matches;
  expect([1, { range: [1, 2] }, { range: [1, 2], id: 3 }].map(meets)).toEqual([true, true, false]);
});

test('a failed oneOf reports its closest branch', () => {
  const { message } = match(
    { kind: 'b', size: 1 },
    {
      oneOf: [
        { kind: 'a', size: 2 },
        { kind: 'b', size: 2 },
      ],
    },
  );
  expect(message).toBe('size: expected 2, got 1 (the closest of 2 alternatives is number 2)');
});

test.each([
  [{ pattern: '(' }, /not a valid regex/],
  [{ $min: 'one' }, /takes a number/],
  [{ $flags: 'i' }, /needs "\$pattern"/],
  [{ within: 'soon' }, /needs a duration/],
  [{ schema: { type: 'object', requierd: [] } }, /unknown keyword: "requierd"/],
  [{ schema: { $ref: 'http://127.0.0.1:1/remote.json' } }, /can't resolve/],
  [{ schema: { const: LONG } }, /long integer/],
  [{ schema: { tpye: 'string' } }, /unknown keyword: "tpye"/],
  [{ '$.[': 1 }, /not a valid JSONPath/],
])('a malformed expectation is no verdict: %#', (expectation, cause) => {
  expect(() => match('text', expectation)).toThrow(cause);
});
