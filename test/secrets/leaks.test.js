import { expect, test } from 'vitest';
import { Secrets } from '../../src/secrets.ts';

test('a leak is found in any string or key, and is told by its name', () => {
  const secrets = new Secrets({ API_KEY: 'dummy/Passw0rd' });
  expect(secrets.leakIn({ a: [1, null, { b: 'it is dummy/Passw0rd.' }] })).toBe('API_KEY');
  expect(secrets.leakIn({ 'dummy/Passw0rd': true })).toBe('API_KEY');
  expect(secrets.leakIn({ a: ['dummy', 'Passw0rd', 2n] })).toBeUndefined();
  expect(new Secrets().leakIn('dummy/Passw0rd')).toBeUndefined();
});

test.each([
  ['GITHUB_TOKEN', 'dummyToken123', true],
  ['DB_PASSWORD', 'correct-horse', true],
  ['STRIPE_KEY', 'dummy_4eC39HqL', true],
  ['SECRET_KEY_BASE', 'dummy0123456789', true],
  ['TOKEN_TYPE', 'access_token', false],
  ['SORT_KEY', 'created_at', false],
  ['GROUP_KEY', 'customerName', false],
  ['SECRET_NAME', 'shop-prod-2', false],
  ['DB_PASSWORD', 'postgres', false],
  ['GOOGLE_APPLICATION_CREDENTIALS', '/etc/shop/account.json', false],
])('%s=%s is masked, and is a leak: %s', (name, value, isLeak) => {
  const secrets = new Secrets({ [name]: value });
  expect(secrets.mask(value)).toBe('***');
  expect(secrets.leakIn(value)).toBe(isLeak ? name : undefined);
});
