import { describe, expect, test } from 'vitest';
import { project } from '../support/project.js';
import { verdicts } from '../support/suites.js';
import { callsApi, requesting, saidBy } from '../support/upstreams.js';

const ada = { request: { method: 'GET', path: '/users/7' }, response: { json: { name: 'Ada' } } };
const echo = { request: { path: '/echo' }, response: {} };
const own = (api) => ({ upstreams: { api } });
const answered = (response, expected, request = '/a') =>
  requesting(request, { expect: expected, ...own({ routes: [{ response }] }) });
const posting = (request, body) =>
  requesting({ path: '/echo', method: 'POST', ...request }, own({ received: [{ body: { equals: body } }] }));
const form = { 'content-type': 'application/x-www-form-urlencoded' };

verdicts(
  'routes',
  [
    ['answers', 'passed', requesting('/users/7', { expect: { body: { name: 'Ada' } } })],
    ["a test's route comes first", 'passed', answered({ status: 503 }, { status: 503 }, '/users/7')],
    ['and lasts for that test only', 'passed', requesting('/users/7', { expect: { status: 200 } })],
    [
      'text and headers',
      'passed',
      answered({ text: 'hi', headers: { 'X-N': 2 } }, { body: 'hi', headers: { 'x-n': '2' } }),
    ],
    ['null is a body', 'passed', answered({ json: null }, { body: null })],
    ['a file has its type', 'passed', answered({ file: 'user.json' }, { body: { name: 'Grace' } })],
    ['variables', 'passed', answered({ json: { n: '{{n}}' } }, { body: { n: 3 } })],
    [
      'a link back to the upstream',
      'passed',
      answered({ json: { next: '{{upstreams.api}}/b' } }, { status: 200 }, { path: '/a', follow: 'next' }),
    ],
    [
      'a delay',
      'passed',
      requesting(
        { path: '/a', waitMs: 500 },
        { expectError: true, ...own({ routes: [{ response: { delay: '1h' } }] }) },
      ),
    ],
    ['a reset', 'passed', requesting('/a', { expectError: true, ...own({ routes: [{ fail: 'reset' }] }) })],
    [
      'a hang that the server gives up on',
      'passed',
      requesting({ path: '/a', waitMs: 200 }, { expectError: true, ...own({ routes: [{ fail: 'hang' }] }) }),
    ],
    [
      'a hang',
      /still waiting for GET \/a/,
      requesting('/a', { timeout: '2s', ...own({ routes: [{ fail: 'hang' }] }) }),
    ],
  ],
  { server: callsApi(), variables: { n: 3 }, upstreams: { api: { routes: [ada] } } },
  { 'user.json': { name: 'Grace' } },
);

verdicts(
  'a timeout',
  [
    [
      'with no hang',
      /raise "timeout"/,
      requesting('/a', { timeout: '500ms', ...own({ routes: [{ response: { delay: '1h' } }] }) }),
    ],
  ],
  { server: callsApi(), upstreams: { api: {} } },
);

const twice = { tool: 'in-turn', arguments: { requests: [{ path: '/users/7' }, { path: '/users/7' }] } };

verdicts(
  'sequences and requests',
  [
    [
      'times',
      'passed',
      {
        ...twice,
        expect: { answers: [{ status: 429 }, { status: 200 }] },
        ...own({ routes: [{ times: 1, response: { status: 429 } }] }),
      },
    ],
    [
      'times lasts over the attempts of a test',
      'passed',
      requesting('/users/7', {
        retry: { attempts: 3, delay: 1 },
        expect: { status: 200 },
        ...own({ routes: [{ times: 2, response: { status: 503 } }], received: { length: 3 } }),
      }),
    ],
    ['a route of the suite answers once', 'passed', requesting('/once')],
    ['and is then used up', /no route matches GET \/once.*used up its "times": 1/s, requesting('/once')],
    [
      'no route fails a test that expects the status',
      /upstreams.api: no route matches GET \/users\/8.*suite.json:\d+, differs.*"\/users\/7".*"path": "\/users\/8"/s,
      requesting('/users/8', { expect: { status: 501 } }),
    ],
    [
      'an unused route',
      /upstreams.api.routes\[0\]: .*never used It takes .*never.*\nThe server sent GET \/users\/7/,
      requesting('/users/7', own({ routes: [{ request: { path: '/never' }, response: {} }] })),
    ],
    [
      'the query',
      'passed',
      requesting('/echo?a=1&b=x+y&a=2', own({ received: [{ query: { a: ['1', '2'], b: 'x y' } }] })),
    ],
    [
      'a wrong request',
      /upstreams.api.received\[0\].method: /,
      requesting('/echo', own({ received: [{ method: 'PUT' }] })),
    ],
    ['no request', 'passed', { tool: 'nothing', ...own({ received: [] }) }],
    ['a request where none should be', /received/, requesting('/echo', own({ received: [] }))],
    ['a JSON body', 'passed', posting({ body: { a: [1] } }, { a: [1] })],
    ['a form', 'passed', posting({ body: 'a=1&__proto__=2', headers: form }, JSON.parse('{"a":"1","__proto__":"2"}'))],
    ['an upload', 'passed', posting({ parts: { note: 'hi' } }, { note: { filename: 'note.txt', text: 'hi' } })],
    ['text', 'passed', posting({ body: 'a=1' }, 'a=1')],
    [
      'a body past the limit',
      /limit of 16 MB/,
      requesting({ path: '/echo', method: 'POST', size: 17 * 2 ** 20 }, { expectError: true }),
    ],
    [
      'more than is kept',
      /received: cannot be checked/,
      {
        tool: 'flood',
        arguments: { count: 5, path: '/echo', method: 'POST', size: 15 * 2 ** 20 },
        ...own({ received: { type: 'array' } }),
      },
    ],
  ],
  {
    server: callsApi(),
    upstreams: { api: { routes: [ada, echo, { request: { path: '/once' }, times: 1, response: {} }] } },
  },
);

describe('upstreams', () => {
  test('credentials are matched as they are, and never shown', async () => {
    const headers = { authorization: 'Bearer hunter-two', cookie: 'session=chocolate-chip' };
    const request = (path) => ({ path: `${path}?key=$KEY`, headers });
    const tests = [
      requesting(request('/echo'), own({ received: [{ headers }] })),
      requesting(request('/echo'), own({ received: [{ headers: { authorization: 'Basic x' } }] })),
      requesting(request('/echo'), own({ received: [] })),
      requesting(request('/other')),
    ].map((each, index) => ({ name: `test ${index}`, ...each }));
    const server = callsApi({ API_KEY: 'k3y-of-the-api' });
    const report = await project({ 'suite.json': { server, upstreams: { api: { routes: [echo] } }, tests } }).report();
    expect(report.statuses).toEqual(['passed', 'failed', 'failed', 'failed']);
    expect(report.tests[1].failures[0].diff).toContain('Basic x');
    expect(JSON.stringify(report.tests.map(({ failures }) => failures))).not.toMatch(/hunter|chocolate|k3y-of/);
  });

  test("the suite's routes come before the config's, and a request at start-up is told with the first test", async () => {
    const report = await project({
      'mcp-jest.config.json': { upstreams: { api: { routes: [ada, echo] } } },
      'suite.json': {
        server: callsApi({ AT_START: '/health' }),
        upstreams: { api: { routes: [{ ...ada, response: { status: 404 } }] } },
        tests: [
          { tool: 'nothing' },
          requesting('/users/7', { name: 'suite', expect: { status: 404 } }),
          requesting('/echo', { name: 'config', expect: { status: 200 } }),
        ],
      },
    }).report();
    expect(report.statuses).toEqual(['failed', 'passed', 'passed']);
    expect(saidBy(report.tests[0])).toMatch(/GET \/health/);
  });

  test('routes see an intercepted request without the base path, and other addresses are refused', async () => {
    const tests = ['api.invalid/v1/users/7', 'api.invalid/v1x/users/7', 'other.invalid/'].map((url) =>
      requesting({ url: `https://${url}` }, { name: url, expect: { status: 200 } }),
    );
    const upstreams = { api: { url: 'https://api.invalid/v1/', intercept: true, routes: [ada] } };
    const report = await project({ 'suite.json': { server: callsApi(), upstreams, tests } }).report();
    expect(report.statuses).toEqual(['passed', 'failed', 'failed']);
    expect(saidBy(report.tests[1])).toMatch(/api.invalid\/v1x\/users\/7, which no upstream intercepts/);
    expect(saidBy(report.tests[2])).toMatch(/other.invalid.*"intercept": true/);
  });

  test('each mistake is a load error with its line and its fix', async () => {
    const mistakes = [
      [{ response: {}, fail: 'reset' }, 'both "response" and "fail"'],
      [{ times: 1 }, 'needs "response" or "fail"'],
      [{ response: { json: 1, text: '' } }, 'has "json" and "text"'],
      [{ response: { headers: { 'a b': 1 } } }, 'cannot be the name of a header'],
      [{ response: { headers: { a: 'x\r\ny' } } }, 'has a line break'],
      [{ response: { headers: { 'Content-Length': 1 } } }, 'sets "content-length" itself'],
      [{ response: { file: 'gone.json' } }, 'There is no file gone.json'],
      [{ request: { url: '/a' }, response: {} }, 'Did you mean "path"?'],
      [{ request: { methd: 'GET' }, response: {} }, 'Did you mean "method"?'],
      [{ request: { method: 'get' }, response: {} }, 'Write "GET"'],
      [{ request: { path: 'a' }, response: {} }, 'starts with "/"'],
      [{ request: { path: '/a?b=1' }, response: {} }, 'has no query'],
      [{ request: 'GET /a', response: {} }, 'must be an object'],
    ];
    const upstreams = {
      api: { routes: mistakes.map(([route]) => route) },
      bare: { intercept: true },
      hostless: { url: 'api.invalid' },
      locked: { url: 'https://me:open-sesame-1@api.invalid' },
    };
    const tests = [
      {
        tool: 'nothing',
        upstreams: { apii: { received: [] }, api: { received: [{ headers: { Accept: { present: false } } }] } },
      },
    ];
    const { output } = await project({ 'suite.json': { server: callsApi(), upstreams, tests } }).run(2);
    const others = ['needs "url"', 'http or https', 'cannot hold a password', 'Did you mean "api"?', 'Write "accept"'];
    for (const said of [...mistakes.map(([, each]) => each), ...others]) expect(output).toContain(said);
    expect(output.match(/suite\.json:\d+:\d+/g)).toHaveLength(mistakes.length + others.length);
    expect(output).not.toContain('open-sesame');
  });
});
