import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { startHttp, stdio } from '../support/servers.js';
import { answering, json, scripted, verdicts } from '../support/suites.js';

const server = { ...stdio('meeting'), env: { PORT: '{{port}}' }, url: 'http://127.0.0.1:{{port}}/mcp' };
const user = (name, variables) => ({ headers: { 'X-User': name }, variables: { me: name, ...variables } });
const callers = {
  ada: user('ada', { other: 'bob', fails: false, padding: '' }),
  bob: user('bob', { other: 'ada', fails: true, padding: 'x'.repeat(2000) }),
  stranger: user('nobody'),
  outsider: user('nobody'),
};
const both = (more) => ({ as: ['ada', 'bob'], tool: 'echo', ...more });
const meeting = (more) =>
  both({
    tool: 'meet',
    arguments: { said: '{{me}}' },
    expect: { isSameId: true, user: '{{me}}', said: '{{me}}' },
    ...more,
  });
const numbered = { arguments: { n: '{{me}} {{iteration}}' }, expect: { user: '{{me}}', n: '{{me}} {{iteration}}' } };

verdicts(
  'a list in "as"',
  [
    ['one caller uses up ids and asks for logs', 'passed', { as: 'bob', tool: 'echo', notifications: { length: 0 } }],
    ['the calls are pending together, with one id', 'passed', meeting({ notifications: { length: 0 } })],
    ['so are those of each iteration', 'passed', meeting({ performance: { warmup: 2, iterations: 5 } })],
    [
      'with concurrency and {{iteration}}',
      'passed',
      both({ ...numbered, performance: { iterations: 20, concurrency: 4 } }),
    ],
    [
      'a row may hold the list #1',
      'passed',
      both({
        name: 'a row may hold the list',
        each: [{ who: ['bob', 'ada'] }],
        as: '{{who}}',
        expect: { user: '{{me}}' },
      }),
    ],
    ['a list of one', 'passed', both({ as: ['bob'], expect: { user: 'bob' } })],
    ['a failure names its caller', /^The call as "bob" failed: \nuser: .*"bob" $/, both({ expect: { user: 'ada' } })],
    [
      'crossed replies are called so',
      /"ada" got the reply that "bob" expected[\s\S]*"bob" got the reply that "ada" expected[\s\S]*call 1 of 3/,
      both({ expect: { user: '{{other}}' }, performance: { iterations: 3 } }),
    ],
    [
      'each reply is weighed',
      /maxResponseSize/,
      both({ arguments: { p: '{{padding}}' }, performance: { maxResponseSize: '1KB' } }),
    ],
    [
      'an allowed error does not hide a wrong reply',
      /^The call as "ada" failed/,
      both({
        as: ['bob', 'ada'],
        arguments: { fails: '{{fails}}' },
        expect: { user: 'eve' },
        performance: { iterations: 4, maxErrorRate: '75%' },
      }),
    ],
    ['notifications are checked for each', /"ada" failed[\s\S]*"bob" failed/, both({ notifications: { length: 1 } })],
    ['a caller that is refused fails the test', /401/, both({ as: ['ada', 'stranger'] })],
    [
      'refusals can be expected',
      'passed',
      both({ as: ['stranger', 'outsider'], expectError: 'http', expect: { error: { status: 401 } } }),
    ],
    ['of every caller', /^The call as "ada" failed/, both({ as: ['stranger', 'ada'], expectError: 'http' })],
  ],
  { server, callers },
);

const perCall = (more) => ({ sessionPerCall: true, iterations: 4, ...more });

verdicts(
  'sessionPerCall',
  [
    [
      'each call has a new session, and the last has ended',
      'passed',
      { tool: 'session', expect: { isNew: true, open: 2 }, performance: perCall() },
    ],
    [
      'without it there is one session',
      /isNew[\s\S]*call 2 of 2/,
      { tool: 'session', expect: { isNew: true, open: 1 }, performance: { iterations: 2 } },
    ],
    ['callers meet in their new sessions', 'passed', meeting({ performance: perCall() })],
    ['with concurrency', 'passed', both({ ...numbered, performance: perCall({ iterations: 30, concurrency: 15 }) })],
    ['only the usual connections stay open', 'passed', { tool: 'session', expect: { open: 3 } }],
    ['the server stops taking sessions', 'passed', { tool: 'refuse' }],
    ['a session that does not open fails', /No new session opened.*429/, { tool: 'echo', performance: perCall() }],
    [
      'unless that is expected',
      'passed',
      { tool: 'echo', expectError: 'http', expect: { error: { status: 429 } }, performance: perCall() },
    ],
  ],
  { server, callers },
);

const mine = answering(json({ user: '{{me}}' }), { as: ['ada', 'bob'] });

verdicts(
  'a list in "as" on stdio',
  [
    [
      'each process answers',
      'passed',
      { ...mine, expect: { user: '{{me}}' }, performance: { iterations: 3, maxMemory: '1GB' } },
    ],
    ['and is judged', /"bob" failed/, { ...mine, expect: { user: 'ada' } }],
  ],
  { callers: { ada: { variables: { me: 'ada' } }, bob: { variables: { me: 'bob' } } } },
);

test('both work on the stateless revision, and with --against', async () => {
  const [{ url }, other] = await Promise.all([startHttp('second-sdk', 'http'), startHttp('second-sdk', 'http')]);
  const echo = { tool: 'région', arguments: { region: '{{me}}' }, expect: '{{me}}' };
  const tests = [both({ ...echo, performance: perCall({ iterations: 12 }) })];
  const files = project({ 'suite.json': { server: { url, protocolVersion: '2026-07-28' }, callers, tests } });
  const report = await files.report(['suite.json', '--against', other.url, '--baseline-margin', '100000%']);
  expect(report.statuses, report.run.output).toEqual(['passed']);
  expect(report.tests[0].performance.against.pairs).toBeGreaterThanOrEqual(12);
});

test('the report has the caller, request and reply that failed, and --strength judges a reply that passed', async () => {
  const tests = [both({ name: 'a', arguments: { said: '{{me}}' }, expect: { user: 'ada' } }), meeting({ name: 'b' })];
  const report = await project({ 'suite.json': { server, callers, tests } }).report(['suite.json', '--strength']);
  const [failed, passed] = report.tests;
  expect(failed).toMatchObject({ caller: 'bob', request: { params: { arguments: { said: 'bob' } } } });
  expect(JSON.stringify(failed.reply)).toContain('bob');
  expect(passed.strength.missed.map(({ path }) => path)).toContain('session');
});

test('many sessions at once print no warning of Node.js', async () => {
  const tests = [{ tool: 'echo', performance: perCall({ iterations: 15, concurrency: 15 }) }];
  expect((await project({ 'suite.json': { server, tests } }).run(0)).stderr).toBe('');
});

test('a list in "defaults" applies to calls, and a command still runs once', async () => {
  const run = [process.execPath, '-e', 'require("fs").appendFileSync("runs", "x")'];
  const tests = [{ run }, { ...meeting(), as: undefined }];
  const files = project({ 'suite.json': { server, callers, defaults: { as: ['ada', 'bob'] }, tests } });
  expect((await files.report()).statuses).toEqual(['passed', 'passed']);
  expect(files.read('runs')).toBe('x');
});

test('what could pass unchecked is a load error', async () => {
  const cases = [
    [both({ as: [] }), '"as" names no caller.'],
    [both({ as: ['ada', 'bob', 'ada'] }), '"as" names "ada" twice.'],
    [both({ as: ['ada', 'bobb'] }), 'Did you mean "bob"?'],
    [both({ snapshot: true }), '"snapshot" takes one reply'],
    [both({ capture: { id: 'id' } }), '"capture" takes one reply'],
    [both({ as: ['ada', 'stranger'], expect: { user: '{{other}}' } }), '"stranger" has none of that name'],
    [both({ files: { 'a.txt': '{{me}}' } }), '{{me}} has no one value there'],
    [{ tool: 'echo', notifications: { length: 0 }, performance: perCall() }, '"notifications" would miss some'],
    [{ http: { path: '/' }, performance: perCall() }, 'this http test opens none'],
    [{ run: ['true'], as: ['ada', 'bob'] }, 'A run test takes no list'],
    [{ run: ['true'], performance: perCall() }, 'this run test opens none'],
  ];
  const tests = cases.map(([body], index) => ({ name: `t${index}`, ...body }));
  const files = project({
    'suite.json': { server, callers, workspace: true, tests },
    'stdio.json': { server: scripted, tests: [{ tool: 'answer', performance: perCall() }] },
  });
  const { output } = await files.run(2, ['suite.json']);
  for (const [, message] of cases) expect(output).toContain(message);
  expect((await files.run(2, ['stdio.json'])).output).toContain('"sessionPerCall" needs a server over HTTP');
});
