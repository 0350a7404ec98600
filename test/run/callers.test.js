// Several clients of one server: "callers" and "as".
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { describe, expect, test } from 'vitest';
import { runSuite } from '../../src/index.ts';
import { specOf } from '../../src/run/callers.ts';
import { said, warned } from '../support/http.js';
import { project } from '../support/project.js';
import { eventually, isRunning, stdio } from '../support/servers.js';
import { text, verdicts } from '../support/suites.js';

const overStdio = { ...stdio('front-desk'), env: { STARTS: 'starts' } };
const overHttp = { ...overStdio, env: { STARTS: 'starts', PORT: '{{port}}' }, url: 'http://127.0.0.1:{{port}}/mcp' };
const user = (me) => ({ headers: { Authorization: `Bearer key-of-${me}-7Qx2` }, variables: { me } });
const callers = { ada: user('ada'), bob: user('bob'), admin: user('admin'), guest: user('guest'), stranger: {} };
const whoami = (as, expected = { user: '{{me}}' }) => ({ as, tool: 'whoami', expect: expected });
const headersOf = (as, headers) => ({ ...whoami(as, { headers }), arguments: { showsHeaders: true } });
const absent = { present: false };

function suiteOf(tests, more, files) {
  const named = tests.map((each, index) => ({ name: `t${index}`, ...each }));
  return project({ ...files, 'suite.json': { server: overHttp, callers, ...more, tests: named } });
}
const startsIn = (files) => files.read('starts').trim().split('\n');

describe('over HTTP', () => {
  test('a refused first caller leaves the one server to the others, and it ends with the run', async () => {
    const tests = [
      whoami('stranger', {}),
      whoami('ada'),
      whoami(undefined, {}),
      whoami('bob'),
      whoami('bob', { user: 'ada' }),
    ];
    const files = suiteOf(tests);
    const report = await files.report();
    expect(report.statuses).toEqual(['failed', 'passed', 'failed', 'passed', 'failed']);
    expect(said(report)[0]).toMatch(/refused the connection.*401.*"stranger" needs "headers"/s);
    expect(report.tests.map(({ caller }) => caller)).toEqual(['stranger', undefined, undefined, undefined, 'bob']);
    expect(startsIn(files).map(isRunning)).toEqual([false]);
  });

  test('after a crash there is one new server, and all connect to it', async () => {
    const files = suiteOf([whoami('ada'), { as: 'bob', tool: 'crash' }, whoami('admin'), whoami('ada'), whoami('bob')]);
    const report = await files.report();
    expect(report.statuses).toEqual(['passed', 'failed', 'passed', 'passed', 'passed']);
    expect(said(report)[1]).toContain('exited with code 3');
    expect(warned(report).filter((each) => each.includes('restarted'))).toHaveLength(1);
    expect(startsIn(files).map(isRunning)).toEqual([false, false]);
  });

  test('a server that does not start is tried once', async () => {
    const server = { ...overHttp, args: ['-e', 'process.exit(4)'] };
    const { tests } = await suiteOf([whoami('ada'), whoami('bob')], { server }).report();
    expect(tests).toMatchObject([{ status: 'failed', caller: 'ada' }, { blocked: true }]);
  });

  test.each([
    ['HTTP', overHttp, ['ada', 'fatal', 'bob']],
    ['stdio', overStdio, ['fatal', 'stranger']],
  ])('a caller whose name crashes the server blocks no other, on %s', async (_, server, order) => {
    const fatal = { ...(server.url && user('fatal')), clientInfo: { name: 'fatal' } };
    const own = { ...(server.url ? callers : { stranger: {} }), fatal };
    const tests = order.map((name) => whoami(name, { pid: { present: true } }));
    const { statuses } = await suiteOf(tests, { server, callers: own }).report();
    expect(statuses).toEqual(order.map((name) => (name === 'fatal' ? 'failed' : 'passed')));
  });

  test('Ctrl-C ends the server', async () => {
    const waits = { ...whoami('bob', { user: 'nobody' }), retry: { attempts: 100, delay: '1s' } };
    const files = suiteOf([{ ...whoami('ada'), name: 'first' }, waits]);
    const { child, finished } = files.start();
    await eventually(() => expect(startsIn(files)).toHaveLength(1));
    child.kill('SIGINT');
    await finished;
    expect(startsIn(files).map(isRunning)).toEqual([false]);
  });

  test("no caller sends another's cookies or credentials", async () => {
    const server = { ...overHttp, headers: { 'X-Team': 'blue', 'X-Plan': 'gold' } };
    const plain = { headers: { ...user('eve').headers, 'x-TEAM': null, 'x-plan': 'free' } };
    const tests = [
      headersOf('ada', { cookie: 'visit=0', 'x-team': 'blue', authorization: { contains: 'ada' } }),
      headersOf('eve', { cookie: 'visit=1', 'x-team': absent, 'x-plan': 'free', authorization: { contains: 'eve' } }),
      headersOf('ada', { cookie: 'visit=0', 'x-plan': 'gold' }),
      whoami(undefined, { user: 'boss' }),
      whoami('nobody', {}),
    ];
    const own = { ...callers, eve: plain, nobody: { headers: { AUTHORIZATION: null } } };
    const files = suiteOf(tests, { server, callers: own });
    const report = await files.report(['suite.json', '--header', 'Authorization: Bearer key-of-boss']);
    expect(report.statuses).toEqual(['passed', 'passed', 'passed', 'passed', 'failed']);
    expect(said(report)[4]).toContain('401');
  });

  test("every caller's token is masked, wherever it came from", async () => {
    const tokens = ['key-of-ann-8Hs71k', 'key-of-ben-9Jt82m', 'key-of-cy-0Ku93n', 'key-of-di-1Lv04p'];
    const bearing = (token) => ({ headers: { Authorization: `Bearer ${token}` } });
    const own = { ann: bearing(`\${ANN}`), ben: bearing('{{ben}}'), cy: bearing('{{cy}}'), di: bearing(`\${DI}`) };
    const tests = [
      { as: 'ann', tool: 'whoami', arguments: { word: tokens[2] }, capture: { cy: 'word' } },
      { ...whoami('ann', { words: 'none' }), arguments: { words: tokens.join(' ') } },
      ...['ben', 'cy', 'di'].map((name) => whoami(name, { user: name })),
    ];
    const files = suiteOf(
      tests,
      { server: { ...overHttp, envFile: 'vars' }, callers: own, setup: './setup.mjs' },
      { 'setup.mjs': `export default () => ({ variables: { ben: '${tokens[1]}' } });`, vars: `DI=${tokens[3]}` },
    );
    const { run, statuses } = await files.report(['suite.json'], { ANN: tokens[0] });
    expect(statuses).toEqual(['passed', 'failed', 'passed', 'passed', 'passed']);
    expect(run.output).toContain('*** *** *** ***');
    expect(run.output).not.toContain('key-of');
  });

  test('the budgets of the suite are measured, and coverage has the tools of every caller that may list them', async () => {
    const tests = [whoami('stranger', {}), whoami('guest', {}), whoami('ada'), whoami('admin')];
    const files = suiteOf(tests, { performance: { maxStartup: '60s', maxRss: '1KB' } });
    const report = await files.report(['suite.json', '--coverage', '--strength']);
    expect(report.statuses.slice(4)).toEqual(['passed', 'failed']);
    expect(report.tests[5].performance.budgets[0].measured).toBeGreaterThan(2 ** 20);
    expect(report.coverage.servers[0].tools.map(({ name }) => name)).toEqual(['whoami', 'crash', 'erase']);
    expect(JSON.stringify([warned(report), report.strength])).not.toContain('403');
  });

  test('a failure names its caller in the terminal and in JUnit', async () => {
    const files = suiteOf([whoami('stranger', {})]);
    const { output } = await files.run(1, ['suite.json', '--reporter', 'default', '--reporter', 'junit=out.xml']);
    expect(files.read('out.xml')).toMatch(/It ran as the caller .*stranger/);
    expect(output).toContain('It ran as the caller "stranger".');
  });
});

verdicts(
  'variables',
  [
    ['the default caller', 'passed', whoami(undefined, { user: 'ada' })],
    ['a step ran as the default caller', 'passed', whoami('bob', { user: { not: { equals: '{{first}}' } } })],
    ["a caller's variable wins over the suite's", 'passed', whoami('bob')],
    [
      'a row names the caller #1',
      'passed',
      { ...whoami('{{who}}'), name: 'a row names the caller', each: [{ who: 'bob' }] },
    ],
    ['a token is captured', 'passed', { tool: 'whoami', arguments: { t: 'key-of-max' }, capture: { token: 't' } }],
    ['and sent', 'passed', whoami('member', { user: 'max' })],
    ['another is captured', 'passed', { tool: 'whoami', arguments: { t: 'key-of-mia' }, capture: { token: 't' } }],
    ['and sent in its place', 'passed', whoami('member', { user: 'mia' })],
    ['a line break is captured', 'passed', { tool: 'whoami', arguments: { t: 'a\nb' }, capture: { token: 't' } }],
    ['and not sent', /HTTP does not allow/, whoami('member', {})],
    ['a capture fails', /nothing/, { tool: 'whoami', capture: { token: 'nothing' } }],
    ['so its caller is not tried', 'skipped', whoami('member', {})],
  ],
  {
    server: overHttp,
    variables: { me: 'nobody' },
    callers: { ...callers, member: { headers: { Authorization: 'Bearer {{token}}' } } },
    defaults: { as: 'ada' },
    beforeAll: [{ tool: 'whoami', expect: { user: 'ada' }, capture: { first: 'user' } }],
  },
);

describe('on stdio', () => {
  const app = { clientInfo: { name: 'app', version: '2' }, capabilities: { experimental: {} } };
  const own = { app, other: { clientInfo: { name: 'other' } }, third: {} };

  test.each(['2025-06-18', '2026-07-28'])(
    'each caller has a process and an identity on %s',
    async (protocolVersion) => {
      const tests = [
        whoami('app', { clientInfo: app.clientInfo, capabilities: { equals: app.capabilities }, cwd: '{{workspace}}' }),
        {
          ...whoami('other', { capabilities: { roots: absent }, cwd: '{{workspace}}' }),
          stderr: { contains: 'by other' },
        },
        { ...whoami('app', {}), stderr: { contains: 'by other' } },
        { ...whoami('third', { capabilities: { roots: {} } }), client: { roots: [] }, skip: true },
        whoami('third', { clientInfo: { name: 'mcp-jest' }, capabilities: { roots: { present: true } } }),
      ];
      const files = suiteOf([]);
      const server = { ...overStdio, protocolVersion, cwd: '{{workspace}}', env: { STARTS: files.path('starts') } };
      const report = await suiteOf(tests, { server, callers: own, workspace: true }).report();
      expect(report.statuses, said(report).join()).toEqual(['passed', 'passed', 'failed', 'skipped', 'passed']);
      expect(startsIn(files).map(isRunning)).toEqual([false, false, false]);
    },
  );

  test("a config's callers serve its suites, and one that is not used needs no token", async () => {
    const config = { callers: { app, remote: { headers: { Authorization: `\${NOT_SET_ANYWHERE}` } } } };
    const more = { server: overStdio, callers: undefined, isolation: 'test' };
    const tests = [
      whoami('app', { clientInfo: { name: 'app' } }),
      whoami(undefined, { clientInfo: { name: 'mcp-jest' } }),
    ];
    await suiteOf(tests, more, { 'mcp-jest.config.json': config }).run(0);
    const { output } = await suiteOf([whoami('remote', {})], more, { 'mcp-jest.config.json': config }).run(2);
    expect(output).toContain('"headers" needs a server over HTTP');
  });

  test('in this process, each caller gets a server', async () => {
    const server = () => {
      const made = new McpServer({ name: 'own', version: '1' });
      made.registerTool('whoami', {}, () => text(made.server.getClientVersion().name));
      return made;
    };
    const tests = ['app', 'other'].map((name) => ({ name, ...whoami(name, { $text: name }) }));
    expect((await runSuite({ callers: own, tests }, { server })).summary).toMatchObject({ passed: 2, failed: 0 });
  });
});

test('mistakes are load errors with a place and a fix', async () => {
  const own = { ...callers, typo: { headers: { Authorization: 'Bearer {{tokn}}' } }, odd: { header: {} } };
  const tests = [whoami('adda'), whoami('stranger'), whoami(undefined), whoami('typo', {}), whoami('{{who}}')];
  const { output } = await suiteOf(tests, { callers: own, variables: { token: 'x' } }).run(2);
  expect(output).toMatch(/suite\.json:\d+:\d+.*No caller is named "adda"[\s\S]*Did you mean "ada"\?/);
  expect(output).toContain('{{me}}, but "stranger" has none of that name');
  expect(output).toContain('{{me}}, but it has no "as"');
  expect(output).toMatch(/\{\{tokn\}\} in the credentials of "typo"[\s\S]*Did you mean "token"\?/);
  expect(output).toContain('"as" takes only a variable of "each"');
  expect(output).toContain('Did you mean "headers"?');
});

test("an upstream that only a caller's header points at gets no warning", async () => {
  const own = { ada: { headers: { ...user('ada').headers, 'X-Api': '{{upstreams.api}}' } } };
  const tests = [
    { ...headersOf('ada', { 'x-api': '{{upstreams.api}}' }), allowSecrets: true, upstreams: { api: { received: [] } } },
  ];
  await suiteOf(tests, { callers: own, upstreams: { api: {} } }).run(0, ['suite.json', '--strict']);
});

test("with a setup, another caller's variable gets a warning unless setup gives it", async () => {
  const own = { ada: { variables: { me: 'ada', team: 'blue' } }, stranger: {} };
  const tests = [whoami('stranger', { $text: { not: { contains: '{{me}} {{team}}' } } })];
  const setup = { 'setup.mjs': "export default () => ({ variables: { team: 'none' } });" };
  const report = await suiteOf(tests, { server: overStdio, callers: own, setup: './setup.mjs' }, setup).report();
  expect(warned(report)).toEqual([expect.stringContaining('{{me}}, but "stranger" has none')]);
});

test("headers need HTTP, which may be that of a test's own server", async () => {
  const more = { server: overStdio, callers: { ada: callers.ada } };
  const own = { ...whoami('ada'), server: overHttp };
  await suiteOf([own], more).run(0);
  const { output } = await suiteOf([own, whoami('ada')], more).run(2);
  expect(output).toContain('"headers" needs a server over HTTP');
});

const robot = { clientId: 'robot', clientSecret: '{{secret}}' };
test.each([
  ['nothing', {}, { url: 'http://a:b@127.0.0.1/', auth: 'login', headers: { authorization: 'server' } }],
  [
    'a header',
    { headers: { authorization: 'own' }, replacedHeaders: ['authorization'] },
    { headers: { authorization: 'own' } },
  ],
  ['no header', { replacedHeaders: ['authorization'] }, {}],
  ['auth', { auth: robot }, { auth: { ...robot, clientSecret: 'filled' } }],
  ['no auth', { auth: null }, { url: 'http://a:b@127.0.0.1/', headers: { authorization: 'server' } }],
])("a caller that gives %s has only the server's credentials that it leaves", (_, given, expected) => {
  const http = { url: 'http://a:b@127.0.0.1/', auth: 'login', headers: { authorization: 'server' } };
  const caller = { headers: {}, replacedHeaders: [], variables: {}, ...given };
  const variables = new Map([['secret', 'filled']]);
  expect(specOf(caller, { http }, variables).http).toEqual({ url: 'http://127.0.0.1/', headers: {}, ...expected });
});

test('with a list in "as", coverage counts the call of each caller', async () => {
  const own = {
    ada: { ...user('ada'), variables: { tool: 'whoami' } },
    admin: { ...user('admin'), variables: { tool: 'erase' } },
  };
  const files = suiteOf([{ as: ['ada', 'admin'], tool: '{{tool}}' }], { callers: own });
  const { coverage } = await files.report(['suite.json', '--coverage']);
  expect(coverage.servers[0].tools.flatMap(({ name, called }) => (called ? name : []))).toEqual(['whoami', 'erase']);
});

test('--against reports an other server that starts for no caller', async () => {
  const server = { command: process.execPath, args: ['start.mjs'] };
  const tests = [{ as: 'ada', tool: 'whoami', performance: { iterations: 6 } }];
  const files = project({
    'package.json': {},
    'suite.json': { server, callers: { ada: { clientInfo: { name: 'ada' } } }, tests },
    'start.mjs': `import ${JSON.stringify(overStdio.args[0])};`,
  });
  const other = project({ 'package.json': {}, 'start.mjs': 'process.exit(4);' });
  const { output } = await files.run(1, ['suite.json', '--against', other.dir]);
  expect(output).toMatch(/the other server.*exited with code 4/s);
});
