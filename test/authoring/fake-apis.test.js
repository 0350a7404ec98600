import { beforeAll, describe, expect, test } from 'vitest';
import { project } from '../support/project.js';
import { named, stdio } from '../support/servers.js';

describe('init --fake-apis', () => {
  const files = project();
  let output;
  const callOf = (tool) => JSON.parse(files.read('server.mcp.json')).tests.find(({ name }) => name === `calls ${tool}`);

  beforeAll(async () => {
    const server = named(stdio('wraps-api', 'login'));
    ({ output } = await files.run(0, ['init', '--fake-apis', '--all-tools', ...server]));
  });

  test.each([
    ['formats', 'book-title-1 by author-name-1: 11.00\nbook-title-2 by author-name-2: 12.00'],
    ['pages', 'author-name-1,author-name-2'],
    ['finds', 'book-title-1'],
    ['checks', 'where-city-1'],
    ['queries', 'Shelf,shelf-label-1,book-title-1,book-title-2'],
    ['follows', 'reader-id-1 find-nickname-1,reader-id-2 find-nickname-3'],
    ['caches', 'plan-name-1'],
    ['filters', 'entry-path-1'],
    ['picks', 'true,false'],
    ['polls', 'job-report-1'],
    ['counts', '2 tags'],
    ['matches', 'rack-id-1'],
    ['searches', 'example note-title-1'],
    ['unwraps', { id: 'cart-id-1', name: 'cart-name-1' }],
    ['copies', 'loan-name-2,loan-name-3'],
    ['prints', '- link-result-1- link-result-2'],
    ['quotes', 'page-content-1'],
    [
      'measures',
      {
        $json: [
          { id: 'desk-id-1', name: 'desk-name-1' },
          { id: 'desk-id-2', name: 'desk-name-2' },
        ],
      },
    ],
    ['crashes', 'motto-1'],
    ['passes', { id: 'anything-id-1', name: 'anything-name-1' }],
    ['outputs', { kind: 'private', shared: false }],
    [
      'validates',
      expect.objectContaining({ state: 'open', next_cursor: null, lines: [expect.anything(), expect.anything()] }),
    ],
  ])('a tool that %s gets a reply with all that it reads', (tool, expected) => {
    expect(callOf(tool).skip).toBeUndefined();
    expect(callOf(tool).expect).toEqual(expected);
  });

  test('a tool that takes no JSON is skipped for its reply', () => {
    expect(callOf('reads_xml').skip).toContain('That is no XML');
    expect(output).toContain('1 could not use the reply of a fake API: reads_xml');
  });

  test('the tests come from a server that is not watched', () => expect(callOf('watched').expect).toBe('false'));

  test('each host is an upstream, with routes for what is asked at the start', () => {
    expect(JSON.parse(files.read('mcp-jest.config.json')).upstreams).toEqual({
      id: {
        url: 'https://id.invalid',
        intercept: true,
        routes: [{ request: { method: 'GET', path: '/me' }, response: { json: { user: { login: 'user-login-1' } } } }],
      },
      shop: { url: 'https://api.shop.invalid', intercept: true },
      geo: { url: 'http://geo.invalid:8080', intercept: true },
    });
  });

  test('the suite passes from another folder', async () => {
    const { summary } = await project().report([files.path('server.mcp.json'), '--ci', '--strict']);
    expect(summary).toMatchObject({ failed: 0, skipped: 1 });
  });

  test('a run makes up nothing', async () => {
    const config = JSON.parse(files.read('mcp-jest.config.json'));
    const { tests } = await project({ 'suite.json': { ...config, tests: [{ tool: 'passes' }] } }).report();
    expect(tests[0].failures[0].message).toContain('no route or recording matches GET /anything');
  });
});

test("the user's own route answers before a made-up one", async () => {
  const routes = [{ request: { path: '/anything' }, response: { json: { mine: 1 } } }];
  const upstreams = { mine: { url: 'https://api.shop.invalid', intercept: true, routes } };
  const files = project({ 'mcp-jest.config.json': { server: stdio('wraps-api'), upstreams } });
  await files.run(0, ['init', '--fake-apis', '--tool', 'passes', '--tool', 'caches']);
  const calls = JSON.parse(files.read('server.mcp.json')).tests.filter(({ name }) => name.startsWith('calls'));
  expect(calls.map((each) => each.expect)).toEqual(expect.arrayContaining([{ mine: 1 }, 'plan-name-1']));
});

test('a server that we do not start cannot be put behind the proxy', async () => {
  const { stderr } = await project().run(2, ['init', '--fake-apis', '--url', 'http://127.0.0.1:9/mcp']);
  expect(stderr).toContain('--fake-apis needs a server that mcp-jest starts');
});
