import { expect, test, vi } from 'vitest';
import { match } from '../../src/index.ts';
import { project } from '../support/project.js';
import { answering, json, suite } from '../support/suites.js';

const ABSENT = { present: false };
const value = {
  owner: { name: 'Ada' },
  users: [{ id: 1, profile: { name: 'Bo' } }],
  errors: {},
  content: {},
  external: { token: 'a' },
  line1: { token: 'a' },
  date: 'today',
  'billing-address': {},
};

/** What `match` warns of, for an expectation that has to pass. */
function warningsOf(subject, rule) {
  const emit = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  const { matches } = match(subject, rule);
  const warnings = emit.mock.calls.flat();
  emit.mockRestore();
  expect(matches).toBe(true);
  return warnings;
}

test.each([
  [{ '$.onwer.password': ABSENT }, '"$.owner.password"'],
  [{ '$.ownr.password': ABSENT }, '"$.owner.password"'],
  [{ "$['Owner']['password']": ABSENT }, `"$.owner['password']"`],
  [{ '$.usres[*].password': ABSENT }, '"$.users[*].password"'],
  [{ '$.usres[?(@.id == 2)]': ABSENT }, '"$.users[?(@.id == 2)]"'],
  [{ '$.users[?(@.id == 1)].profiel.password': ABSENT }, '"$.users[?(@.id == 1)].profile.password"'],
  [{ '$..profiel.password': ABSENT }, '"$..profile.password"'],
  [{ '$.billingAddress.card': ABSENT }, `"$['billing-address'].card"`],
  [{ users: { items: { '$.profiel.password': ABSENT } } }, '"$.profile.password"'],
  [{ '$.onwer.password': { not: { present: true } } }, '"$.owner.password"'],
  [{ not: { '$.onwer.password': { present: true } } }, '"$.owner.password"'],
  [{ onwer: { anyOf: [ABSENT, { password: ABSENT }] } }, '"owner"'],
])('%j looks mistyped', (rule, fixed) => {
  expect(warningsOf(value, rule)).toEqual([expect.stringContaining(`Did you mean ${fixed}`)]);
});

test('a suite gets a warning, which fails --strict', async () => {
  const files = project({ 'suite.json': suite([answering(json(value), { expect: { '$.onwer.password': ABSENT } })]) });
  expect((await files.run(0)).stdout).toContain('Did you mean "$.owner.password"');
  await files.run(1, ['suite.json', '--strict']);
});

test.each([
  '$.owner.password',
  '$.author.password',
  '$.onwer',
  '$.owner.names',
  '$.error.code',
  '$.context.token',
  '$.comment.token',
  '$.internal.token',
  '$.line2.token',
  '$.data.token',
  '$.user.token',
  '$..password',
])('%s is simply absent', (path) => {
  expect(warningsOf(value, { [path]: ABSENT })).toEqual([]);
});

test('a parent that some item has is no typo', () => {
  expect(warningsOf({ a: [{ usre: {} }, { user: {} }] }, { '$.a[*].usre.password': ABSENT })).toEqual([]);
});

test.each([
  ['card', 'cart'],
  ['user', 'users'],
  ['users', 'user'],
  ['state', 'stats'],
  ['attachment', 'detachment'],
  ['post', 'host'],
  ['xAxis', 'yAxis'],
  ['max_settings', 'min_settings'],
  ['employer', 'employee'],
])('%s is no typo of %s', (absent, there) => {
  expect(warningsOf({ [there]: {} }, { [`$.${absent}.secret`]: ABSENT })).toEqual([]);
});

test.each(['usre', 'usr', 'User'])('%s is a typo of user', (name) => {
  expect(warningsOf({ user: {} }, { [`$.${name}.secret`]: ABSENT })).toHaveLength(1);
});
