import { expect, onTestFinished, test, vi } from 'vitest';
import { sourceOfValue } from '../../src/files/source.ts';
import { Secrets } from '../../src/secrets/secrets.ts';
import { loadServer } from '../../src/suite/load.ts';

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

test('of a key with many lines, only what no other key has is a leak', () => {
  const line = 'MIIEvQIBADANBgkqhkiG9w0BAQEFAASCBKcwggSj';
  const secrets = new Secrets({ PRIVATE_KEY: `-----BEGIN PRIVATE KEY-----\n${line}\n-----END PRIVATE KEY-----` });
  expect(secrets.leakIn(line)).toBe('PRIVATE_KEY');
  expect(secrets.leakIn('It starts with -----BEGIN PRIVATE KEY-----')).toBeUndefined();
});

test('a credential among the headers is a leak, and another value is only masked', async () => {
  const secrets = new Secrets();
  secrets.add('application/json');
  const headers = { Authorization: 'Bearer dummyToken', 'X-Tenant': '${TENANT}', 'Idempotency-Key': 'order-12345' };
  const auth = { clientId: 'shop', clientSecret: 'dummySecret' };
  const server = { url: 'http://app:dummyPassw0rd@127.0.0.1:1/?token=dummyQuery', headers, auth };
  vi.stubEnv('TENANT', 'tenant-4711');
  onTestFinished(() => vi.unstubAllEnvs());
  await loadServer({ secrets, config: sourceOfValue('config.json', { server }) });
  expect(['dummyToken', 'dummySecret', 'dummyPassw0rd', 'dummyQuery'].map((value) => secrets.leakIn(value))).toEqual([
    'the header Authorization',
    'the OAuth client secret',
    'a password in a URL',
    'the URL parameter token',
  ]);
  const harmless = 'application/json tenant-4711 order-12345';
  expect(secrets.leakIn(harmless)).toBeUndefined();
  expect(secrets.mask(harmless)).toBe('*** *** ***');
});

test('a credential inside a variable is known by itself', () => {
  const secrets = new Secrets({ SHOP_DSN: 'host=db password=dummyPassw0rd' });
  secrets.addNamed({ OPTIONS: '{"Authorization": "Bearer dummyToken"}' });
  expect(secrets.mask('db dummyPassw0rd dummyToken')).toBe('db *** ***');
});
