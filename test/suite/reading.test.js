// A suite's value in, the checked model or its problems out. No server is started.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sourceOfValue } from '../../src/files/source.ts';
import { Secrets } from '../../src/secrets/secrets.ts';
import { expand } from '../../src/suite/environment.ts';
import { adviceForKey } from '../../src/suite/key-advice.ts';
import { loadSuites } from '../../src/suite/load.ts';

async function load(value, config = {}) {
  const source = sourceOfValue('a.mcp.json', { server: { command: 'node' }, tests: [], ...value });
  const [suite] = await loadSuites([source], {
    secrets: new Secrets({}),
    config: sourceOfValue('config.json', config),
  });
  return suite;
}

test("each budget comes from the test, else the suite's defaults, else the config's", async () => {
  const budget = fc.record(
    { maxDuration: fc.nat(), maxTokens: fc.nat(), maxResponseSize: fc.nat() },
    { requiredKeys: [], noNullPrototype: true },
  );
  const property = fc.asyncProperty(budget, budget, budget, async (ofConfig, ofSuite, own) => {
    const { tests } = await load(
      { defaults: { performance: ofSuite }, tests: [{ tool: 't', performance: own }] },
      { defaults: { performance: ofConfig } },
    );
    expect(tests[0].budget.limits).toEqual({ ...ofConfig, ...ofSuite, ...own });
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

const calls = (name, args) => ({ plan: { call: { kind: 'tool', params: { name, arguments: args } } } });

test.each([
  [{ timeout: 5 }, { tool: 't' }, { timeout: 5 }],
  [{ timeout: 5 }, { tool: 't', timeout: '1s' }, { timeout: 1000 }],
  [{ tags: ['a'] }, { tool: 't', tags: ['b'] }, { tags: ['a', 'b'] }],
  [{ skip: true }, { tool: 't', skip: false }, { skip: undefined }],
  [{ tool: 't', arguments: { a: 1 } }, {}, calls('t', { a: 1 })],
  [{}, { tool: 't', retry: { attempts: 3 } }, { retry: { attempts: 3, delay: 100 } }],
  [{}, { tool: 't', expectError: true }, { plan: { expectError: 'either' } }],
  [{}, { tool: 't', expect: { isError: true } }, { plan: { expectError: 'tool' } }],
  [{}, { tool: 't', expect: { isError: false } }, { plan: { expectError: undefined } }],
])('the defaults %j and the test %j give %j', async (defaults, own, wanted) => {
  expect((await load({ defaults, tests: [own] })).tests[0]).toMatchObject(wanted);
});

test.each([{ tool: 'other' }, { prompt: 't' }])('%j does not get the arguments meant for another call', async (own) => {
  const { call } = (await load({ defaults: { tool: 't', arguments: { a: 1 } }, tests: [own] })).tests[0].plan;
  expect((call.request ?? call).params.arguments).toEqual({});
});

test('a step gets the default timeout, but not the default checks', async () => {
  const { beforeAll } = await load({ defaults: { timeout: 5, expectError: true }, beforeAll: [{ tool: 't' }] });
  expect(beforeAll[0]).toMatchObject({ timeout: 5, plan: { expectError: undefined } });
});

test.each([
  ['n is {{n}}', ['n is 7', 'n is 8']],
  ['plain', ['plain #1', 'plain #2']],
])('the rows of %j are named %j', async (name, names) => {
  const { tests } = await load({ tests: [{ name, tool: 't', each: [{ n: 7 }, { n: 8 }] }] });
  expect(tests.map((each) => each.name)).toEqual(names);
});

test.each([
  [{ tests: [{}] }, /names nothing to call/],
  [{ tests: [{ type: 'prompt' }] }, /needs "prompt"/],
  [{ tests: [{ tol: 't' }] }, /Did you mean "tool"/],
  [{ tests: [5] }, /Each item of "tests" must be an object/],
  [{ tests: [{ tool: 't', params: {} }] }, /Did you mean "arguments"/],
  [{ tests: [{ method: 'm', arguments: {} }] }, /Did you mean "params"/],
  [{ tests: [{ tool: 't' }, { tool: 't' }] }, /Two tests are named/],
  [{ tests: ['a', 'b'].map((tool) => ({ tool, snapshot: 'same' })) }, /also belongs to the test "tool a"/],
  [{ tests: [{ tool: 't', retry: { atempts: 2 } }] }, /Did you mean "attempts"/],
  [{ tests: [{ tool: '{{n}}', each: [{ n: 'a' }, {}] }] }, /row has no "n"/],
  [{ defaults: { name: 'a' } }, /A name cannot be shared/],
  [{ server: { command: 'node', headers: {} } }, /"headers" does nothing without "url"/],
  [{ server: { url: 'http://127.0.0.1/', args: [] } }, /"args" does nothing without "command"/],
])('%j has the one problem %s', async (value, message) => {
  const error = await load(value).catch((thrown) => thrown);
  expect(error.message).toMatch(message);
  expect(error.problems).toHaveLength(1);
});

test.each([
  ['p95', ['tool'], 'It belongs in a test\'s "performance".'],
  ['capture', ['tests'], 'It belongs in a test, or in "defaults".'],
  ['isError', ['tool'], 'It belongs in "expect".'],
  ['args', ['arguments'], 'Did you mean "arguments"?'],
  ['args', ['tests'], 'It belongs in "server".'],
  ['format', ['formats'], 'Did you mean "formats"?'],
  ['snapshots', ['snapshot'], 'Did you mean "snapshot"?'],
  ['name', ['$schema', 'setup'], 'The keys here are setup.'],
])('the key %s among %j: %s', (key, allowed, advice) => {
  expect(adviceForKey(key, allowed)).toBe(advice);
});

test("a suite's headers are merged with the config's, and its own win", async () => {
  const config = { server: { url: 'http://127.0.0.1/', headers: { a: 'config', b: 'config' } } };
  const { server } = await load({ server: { headers: { b: 'suite' } } }, config);
  expect(server.http.headers).toEqual({ a: 'config', b: 'suite' });
});

test.each([
  [undefined, 'default'],
  ['', 'default'],
  ['set', 'set'],
])('${NAME:-default} with the value %j is %j', (NAME, wanted) => {
  const location = { source: sourceOfValue('a.mcp.json', {}), path: [] };
  expect(expand('${NAME:-default}', { env: { NAME } }, location, { problems: [], onValue() {} })).toBe(wanted);
});

test('of two Aegis limits on one test, the stricter applies', async () => {
  const performance = { maxResponseTime: 10, minResponseTime: 2 };
  const inExpect = { performance: { maxResponseTime: 20, minResponseTime: 1 } };
  const { tests } = await load(
    { tests: [{ it: 'a', request: { method: 'ping' }, expect: inExpect, performance }] },
    { server: { command: 'node' } },
  );
  expect(tests[0].budget.limits).toEqual({ maxDuration: 10, minDuration: 2 });
});
