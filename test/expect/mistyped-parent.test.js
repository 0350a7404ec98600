import { expect, test } from 'vitest';
import { match } from '../../src/index.ts';
import { answering, json, verdicts } from '../support/suites.js';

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

verdicts(
  'a parent that looks mistyped',
  [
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
  ].map(([rule, fixed]) => [
    JSON.stringify(rule),
    new RegExp(`Did you mean ${fixed.replace(/[$.*?()[\]]/g, '\\$&')}`),
    answering(json(value), { expect: rule }),
  ]),
);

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
  expect(match(value, { [path]: ABSENT }).matches).toBe(true);
});

test('a parent that some item has is no typo', () => {
  expect(match({ a: [{ user: {} }, { users: {} }] }, { '$.a[*].user.password': ABSENT }).matches).toBe(true);
});

test.each([
  ['card', 'cart'],
  ['post', 'host'],
  ['xAxis', 'yAxis'],
  ['max_settings', 'min_settings'],
  ['employer', 'employee'],
])('%s is no typo of %s', (absent, there) => {
  expect(match({ [there]: {} }, { [`$.${absent}.secret`]: ABSENT }).matches).toBe(true);
});

test.each(['usre', 'usr', 'User', 'users'])('%s is a typo of user', (name) => {
  expect(match({ user: {} }, { [`$.${name}.secret`]: ABSENT }).matches).toBe(false);
});
