import { PGlite } from '@electric-sql/pglite';
import { expect, test } from 'vitest';
import builtIn from '../../matchers/index.ts';
import { testMatcher } from '../../src/index.ts';

const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();
const verdicts = (name, options, values) =>
  Promise.all(values.map(async (value) => (await testMatcher(builtIn[name], value, options)).matches));

test.each([
  ['email', {}, ['a.b+c@mail.example.com'], ['a@b', 'a b@example.com', 'a..b@example.com', 1]],
  ['uuid', {}, ['3F2B8C1E-9D4A-7E6B-8A57-0C1D2E3F4A5B'], ['3f2b8c1e9d4a7e6b8a570c1d2e3f4a5b', null]],
  [
    'url',
    { protocol: 'https', host: 'example.com' },
    ['https://example.com/a?b'],
    ['http://example.com', 'https://example.org', 'example.com'],
  ],
  ['phoneNumber', {}, ['+44 20 7946 0958', '(555) 010-0199'], ['12', 'call me', 5550100199]],
  ['phoneNumber', { e164: true }, ['+442079460958'], ['+44 20 7946 0958']],
  ['semver', {}, ['1.2.3', '1.0.0-rc.1+build.5'], ['1.2', '01.2.3', 'v1.2.3']],
  ['semver', { prerelease: false }, ['1.2.3'], ['1.2.3-beta']],
  [
    'dateRange',
    { minDaysAgo: 1, maxDaysAgo: 2 },
    [daysAgo(1.1), daysAgo(2.9)],
    [daysAgo(0.9), daysAgo(3.1), 'yesterday', null],
  ],
  ['dateRange', {}, [daysAgo(400)], [daysAgo(-1)]],
  ['dateRange', { future: true }, [daysAgo(-1)], ['2024-13-01']],
  ['jsonSchema', { schema: { type: 'string', note: 'any' }, strict: false }, ['a'], [1]],
  [
    'apiResponse',
    { maxResponseTime: 5 },
    [{ status: 200, responseTime: 5 }],
    [{ status: 200 }, { status: '200', responseTime: 1 }, 'OK'],
  ],
  [
    'composite',
    { matchers: [{ matcher: 'url' }, { matcher: 'url', options: { host: 'a.example' } }] },
    ['http://a.example'],
    ['http://b.example', 'a'],
  ],
])('%s with %j', async (name, options, good, bad) => {
  expect(await verdicts(name, options, good)).toEqual(good.map(() => true));
  expect(await verdicts(name, options, bad)).toEqual(bad.map(() => false));
});

test.each([
  ['email', { domian: 'a' }, /no option "domian"/],
  ['dateRange', { maxDaysAgo: '1' }, /must be a number/],
  ['jsonSchema', {}, /needs the option "schema"/],
  ['composite', { matchers: [] }, /at least one part/],
  ['composite', { matchers: [{ matcher: 'emial' }] }, /Unknown matcher/],
  ['databaseRecord', { table: 'a' }, /needs a "connection"/],
])('%s refuses %j', async (name, options, cause) => {
  await expect(testMatcher(builtIn[name], 'a', options)).rejects.toThrow(cause);
});

test('databaseRecord quotes its identifiers and passes the value as a parameter', async () => {
  const connection = await PGlite.create();
  await connection.exec(`CREATE TABLE "odd ""table" ("my id" text); INSERT INTO "odd ""table" VALUES ('a')`);
  const options = { connection, table: 'odd "table', idField: 'my id' };
  expect(await verdicts('databaseRecord', options, ['a', 'b', "' OR ''='"])).toEqual([true, false, false]);
  expect(await verdicts('databaseRecord', { ...options, checkExists: false }, ['a', 'b'])).toEqual([false, true]);
  const composite = { matchers: [{ matcher: 'inTable' }] };
  const matchers = { inTable: (value, _options, context) => builtIn.databaseRecord(value, options, context) };
  expect((await testMatcher(builtIn.composite, 'a', composite, { matchers })).matches).toBe(true);
  expect((await testMatcher(builtIn.composite, 'b', composite, { matchers })).matches).toBe(false);
  await connection.close();
});
