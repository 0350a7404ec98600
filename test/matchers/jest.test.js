// Matchers that are written for Jest, and schemas that are written by hand.
import { expect, test } from 'vitest';
import { match, matchAsync, testMatcher } from '../../src/index.ts';

const answer = (pass) => ({ pass, message: () => 'no' });
const schema = (validate) => ({ '~standard': { version: 1, vendor: 'test', validate } });

const matchers = {
  toEqualDeeply(value, wanted) {
    return { pass: this.equals(value, wanted), message: () => this.utils.diff(wanted, value) };
  },
  toBeNegated() {
    return answer(this.isNot);
  },
  toBeRound: (value, step = 10) => answer(value % step === 0),
  toBeShort: (value, unit = 'cm') => ({ pass: value.endsWith(unit.trim()), message: () => 'no' }),
  toBeBelow: (value, limit) => answer(value < (limit ?? 5)),
  toBeAmong: (value, ...allowed) => answer(allowed.includes(value)),
  toBeLater: async (value, wanted) => answer(value === wanted),
  toBeSpeechless: () => ({ pass: false, message: () => JSON.parse('{') }),
  bare: () => ({ pass: true }),
  both: () => ({ matches: false, pass: true, message: 'no' }),
  ours: (value, { max = Infinity }) => value <= max,
  Keyed: schema(() => ({ issues: [{ message: 'bad', path: [{ key: 'a' }, 0] }] })),
  Callable: Object.assign(
    () => true,
    schema(() => ({ issues: [{ message: 'bad' }] })),
  ),
  Silent: schema(() => ({})),
};

test.each([
  [{ matcher: 'toEqualDeeply', args: [{ a: [1] }] }, { a: [1] }, { a: [2] }],
  [{ matcher: 'toBeRound' }, 20, 25],
  [{ matcher: 'toBeRound', args: [5] }, 25, 26],
  [{ matcher: 'toBeShort' }, '1cm', '1m'],
  [{ matcher: 'toBeBelow' }, 4, 5],
  [{ matcher: 'toBeAmong', args: [1, 2, 3] }, 3, 4],
  [{ matcher: 'toBeLater', args: [1] }, 1, 2],
  [{ matcher: 'composite', options: { matchers: [{ matcher: 'toBeLater', args: [1] }] } }, 1, 2],
  [
    { matcher: 'Bash', args: ['-c'] },
    { matcher: 'Bash', args: ['-c'] },
    { matcher: 'Bash', args: [] },
  ],
  [
    { matcher: 'url', args: ['a'] },
    { matcher: 'url', args: ['a'] },
    { matcher: 'url', args: [] },
  ],
])('%j takes %j and refuses %j', async (rule, good, bad) => {
  const passes = async (value, expectation) => (await matchAsync(value, expectation, { matchers })).matches;
  expect([await passes(good, rule), await passes(bad, rule)]).toEqual([true, false]);
  expect([await passes(good, { not: rule }), await passes(bad, { not: rule })]).toEqual([false, true]);
});

test('isNot follows each "not"', () => {
  const rule = { matcher: 'toBeNegated' };
  const rules = [rule, { not: rule }, { not: { not: rule } }];
  expect(rules.map((each) => match(1, each, { matchers }).matches)).toEqual([false, false, false]);
});

test.each([
  [{ matcher: 'toBeLater' }, /takes 1 argument, but "args" has 0/],
  [{ matcher: 'toBeLater', args: [1, 2] }, /takes 1 argument, but "args" has 2/],
  [{ matcher: 'toBeRound', options: { step: 5 } }, /takes no "options"/],
  [{ matcher: 'toBeSpeechless' }, /threw: .*\nat test.matchers.jest\.test\.js:\d+/],
  [{ matcher: 'bare' }, /returned \{"pass": ?true\}/],
  [{ matcher: 'ours', args: [3] }, /takes no "args"/],
  [{ matcher: 'Silent' }, /returned \{\}/],
  [{ matcher: 'Keyed', options: { strict: true } }, /has no option "strict"/],
])('%j is no verdict, with or without "not"', async (rule, cause) => {
  for (const each of [rule, { not: rule }]) await expect(matchAsync(1, each, { matchers })).rejects.toThrow(cause);
});

test('"matches" counts before "pass"', () => {
  expect(match(1, { matcher: 'both' }, { matchers }).matches).toBe(false);
});

test('a schema gives each issue at its path, even if it is also a function', async () => {
  expect(match({ b: { a: [1] } }, { b: { matcher: 'Keyed' } }, { matchers }).message).toBe('b.a[0]: Keyed: bad');
  expect(await testMatcher(matchers.Callable, 1)).toEqual({ matches: false, message: 'schema: bad' });
});

test.each([{}, { args: [] }])('a refusal that comes from kept state is no pass under "not": %j', async (more) => {
  const hex = /^#[\da-f]{3}/g;
  const stateful = { matchers: { toBeHex: (value) => answer(hex.test(value)) } };
  const rule = { not: { matcher: 'toBeHex', ...more } };
  expect(match('red', rule, stateful).matches).toBe(true);
  expect(match('#abc', rule, stateful).matches).toBe(false);
  expect(() => match('#abc', rule, stateful)).toThrow(/accepted it when asked again/);
});

test.each([
  [{ matcher: 'email', args: ['example.com'] }, /takes no "args"/],
  [{ matcher: 'absent', args: [] }, /Unknown matcher/],
  [{ matcher: 'toEqual', args: [1] }, /Unknown matcher/],
])('%j fails with or without "not", unless the value has those fields', (rule, cause) => {
  for (const each of [rule, { not: rule }])
    expect(match(1, each)).toEqual({ matches: false, message: expect.stringMatching(cause) });
  expect(match([null, { matcher: 'Edit' }, rule], { contains: rule }).matches).toBe(true);
});

test('a shape with the fields "matcher" and "args" is not found among items that lack one', () => {
  const hook = { matcher: 'Bash', args: ['-c'] };
  expect(match([{ matcher: 'Edit' }], { contains: hook }).matches).toBe(false);
  expect(match({ id: 1 }, { not: hook })).toEqual({ matches: false, message: 'Unknown matcher "Bash".' });
});
