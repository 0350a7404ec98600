import { once } from 'node:events';
import { createServer } from 'node:http';
import { beforeAll, describe, expect, test } from 'vitest';
import { project } from '../support/project.js';
import { callsApi, requesting } from '../support/upstreams.js';

const TOKEN = 'tok-9f8e7d6c5b4a3210';
const POST = { path: '/books?q=a', method: 'POST', headers: { authorization: `Bearer ${TOKEN}` }, body: { n: 1 } };
const OK = { response: { json: { ok: true } } };
const DOWN = { response: { status: 500 } };
const [DROPPED, METHOD, PATH] = ['was not sent', 'method changed', 'path changed'];
const HEADER = 'headers.authorization was removed';
const DATA = ['query.q was removed', 'query.q changed', 'body.n was removed', 'body.n changed'];
const WHOLE = { method: 'POST', path: '/books', query: { q: 'a' }, body: { n: 1 } };

const checking = (api, request = POST) => requesting(request, { upstreams: { api } });
const missesOf = ({ requestStrength }) =>
  requestStrength.missed.map(({ path, change }) =>
    `${path.replace(/^upstreams\.api\.received\[0\]\.?/, '')} ${change}`.trim(),
  );

describe('what each test misses of its requests', () => {
  /** The name, the test, how many changes count, and those that it misses. */
  const ROWS = [
    ['no check', requesting(POST), 8, [DROPPED, METHOD, PATH, HEADER, ...DATA]],
    ['received', checking({ received: [{ method: 'POST', path: '/books' }] }), 8, [HEADER, ...DATA]],
    ['all of it', checking({ received: [{ ...WHOLE, headers: { authorization: { present: true } } }] }), 8, []],
    ['its own route', checking({ routes: [{ request: WHOLE, ...OK }] }), 8, [HEADER]],
    ['a route for anything', checking({ routes: [OK] }), 8, [METHOD, PATH, HEADER, ...DATA]],
    ['an outage, with received', checking({ routes: [DOWN], received: [WHOLE] }), 8, [HEADER]],
    ["the suite's route", requesting('/only-get'), 2, [DROPPED]],
    [
      'a credential in the query',
      requesting(`/books?access_token=${TOKEN}`),
      4,
      [DROPPED, METHOD, PATH, 'query.access_token was removed'],
    ],
    [
      'a secret as a key',
      checking(
        { received: [{ method: 'POST', path: '/books', query: { q: 'a' } }] },
        { ...POST, body: { [TOKEN]: 1 } },
      ),
      8,
      [HEADER, 'body.*** was removed', 'body.*** changed'],
    ],
  ];
  const routes = [
    { request: { method: 'GET', path: '/only-get' }, response: { text: 'other' } },
    { request: { path: { not: '/only-get' } }, ...OK },
  ];
  let files;
  let report;
  beforeAll(async () => {
    const outage = { name: 'an outage', ...checking({ routes: [DOWN] }) };
    const tests = [...ROWS.map(([name, body]) => ({ name, ...body })), outage, { tool: 'nothing' }];
    files = project({ 'suite.json': { server: callsApi(), upstreams: { api: { routes } }, tests } });
    report = await files.report(['suite.json', '--strength']);
  });

  test.each(ROWS)('%s', (name, _, total, missed) => {
    const result = report.tests.find((each) => each.name === name);
    expect([result.requestStrength.total, missesOf(result)]).toEqual([total, missed]);
  });

  test('a test that only makes the API fail is not measured', () => {
    const { status, requestStrength } = report.tests.find(({ name }) => name === 'an outage');
    expect([status, requestStrength]).toEqual(['passed', undefined]);
  });

  test('the figure is the noticed share, and a test without requests has none', () => {
    const total = ROWS.reduce((sum, row) => sum + row[2], 0);
    const noticed = total - ROWS.flatMap((row) => row[3]).length;
    expect(report.strength.requests).toEqual({ percent: Math.floor((1000 * noticed) / total) / 10 });
    expect(report.tests.at(-1).requestStrength).toBeUndefined();
  });

  test('each reporter shows it without the secret, and so does merge', async () => {
    const reporters = ['html=r.html', 'markdown=r.md', 'json=r.json'].map((each) => `--reporter=${each}`);
    const { stdout } = await files.run(0, ['suite.json', '--strength', ...reporters]);
    const merged = await files.run(0, ['merge', 'r.json']);
    for (const output of [stdout, merged.stdout, files.read('r.html'), files.read('r.md')]) {
      expect(output).toContain(`requests: ${report.strength.requests.percent}%`);
      expect(output).toContain('`upstreams.api.received[0].method` changed');
      expect(output).not.toContain(TOKEN);
    }
  });
});

test('a recording notices what replay compares, and no request is added', async () => {
  let asked = 0;
  const service = createServer((_, response) => response.end(`answer ${++asked}`));
  await once(service.listen(0, '127.0.0.1'), 'listening');
  const api = { url: `http://127.0.0.1:${service.address().port}`, ignore: ['query.q'] };
  const files = project({ 'suite.json': { server: callsApi(), upstreams: { api }, tests: [requesting(POST)] } });
  const measure = async (...flags) => {
    const [result] = (await files.report(['suite.json', '--strength', ...flags])).tests;
    return [result.requestStrength.total, missesOf(result)];
  };
  try {
    expect(await measure('--record-upstreams')).toEqual([6, [DROPPED, HEADER]]);
    expect(await measure()).toEqual([6, [DROPPED, HEADER]]);
    expect(await measure('--strict')).toEqual([6, [HEADER]]);
    expect(asked).toBe(1);
  } finally {
    service.close();
  }
});
