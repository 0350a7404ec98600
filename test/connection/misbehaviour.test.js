import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { eventually, isRunning, stdio } from '../support/servers.js';
import { answering, suite, text, verdicts } from '../support/suites.js';

const unruly = (...flags) => ({ ...stdio('unruly', ...flags), env: { LOG: 'log' } });
const writes = (...pieces) => ({ tool: 'write', arguments: { pieces } });
const response = (rest) => `{"jsonrpc":"2.0","id":ID,${rest}}\n`;
const FINE = response(`"result":${JSON.stringify(text('é日'))}`);
const against = (server, tests = [{ list: 'tools' }]) => project({ 'suite.json': suite(tests, { server }) });

verdicts(
  'replies',
  [
    [
      'split inside characters',
      'passed',
      {
        tool: 'write',
        arguments: {
          pieces: Buffer.from(FINE)
            .toString('latin1')
            .split(/(?=[\x80-\xff])/),
          encoding: 'latin1',
        },
        expect: 'é日',
      },
    ],
    ['with a byte-order mark and CRLF', 'passed', writes(`\ufeff${FINE.replace('\n', '\r\n')}`)],
    ['in a batch', 'passed', writes(`[${FINE.trim()}]\n`)],
    [
      'after a structured log line and a stray reply',
      'passed',
      writes('{"level":30,"method":"GET"}\n', FINE.replace('ID', '"stray"'), FINE),
    ],
    ['with neither result nor error', /has neither/, { ...writes(response('"x":1')), expectError: true }],
    ['with both', /has both/, writes(response('"result":{},"error":{"code":1,"message":""}'))],
    [
      'with an error that has no code',
      /needs an integer "code"/,
      { ...writes(response('"error":"no"')), expectError: true },
    ],
    ['without jsonrpc', /lacks "jsonrpc"/, writes('{"id":ID,"result":{}}\n')],
    ['that are cut short', /not valid JSON/, writes('{"jsonrpc":"2.0","id":ID,"res\n')],
    ['with the id as a string', /unknown id/, writes(FINE.replace('ID', '"ID"'))],
    ['nested too deeply', /200 levels/, writes(response(`"result":${'['.repeat(300)}${']'.repeat(300)}`))],
    ['past the size limit', /larger than the limit of 32 MB/, { tool: 'big', arguments: { megabytes: 40 } }],
    ['of 30 MB', 'passed', { tool: 'big', arguments: { megabytes: 30 }, expect: { length: 30 * 2 ** 20 } }],
    ['after a flood on stderr', 'passed', { tool: 'flood', arguments: { megabytes: 20 } }],
    [
      'a flood is too much to check',
      /more came during the test than is kept/,
      { tool: 'flood', arguments: { megabytes: 20 }, stderr: { not: { contains: 'x' } } },
    ],
    ['a signal is named', /killed by SIGKILL/, { tool: 'kill', retry: { attempts: 3 } }],
    ['the run goes on', 'passed', writes(FINE)],
  ],
  { server: { ...unruly(), maxReplySize: '32MB' } },
);

verdicts(
  'a timeout',
  [
    ['fails', /Timed out after 50 ms/, { tool: 'withhold', timeout: 50 }],
    ["its late reply is not the next test's", 'passed', { tool: 'release', expect: 'released 1' }],
  ],
  { server: unruly() },
);

test('a crash shows its code and stderr, and the restart is reported', async () => {
  const { tests, suites } = await project({
    'suite.json': suite([{ tool: 'crash' }, answering(text('a'), { name: 'next' })]),
  }).report();
  expect(tests).toMatchObject([
    { errored: true, stderr: 'the boiler burst', failures: [{ message: 'The server exited with code 3.' }] },
    { status: 'passed' },
  ]);
  expect(suites[0].warnings).toEqual([expect.stringMatching(/restarted for "next"/)]);
});

test('a crash after the last reply is a warning', async () => {
  expect((await against(unruly(), [{ tool: 'leave' }]).run(0)).stdout).toMatch(
    /exited with code 5 after its last reply/,
  );
});

test('a server that has stopped answering is restarted', async () => {
  const { statuses, suites } = await against(unruly(), [
    { tool: 'spin', timeout: 100 },
    { list: 'tools', timeout: 100 },
    writes(FINE),
  ]).report();
  expect(statuses).toEqual(['failed', 'failed', 'passed']);
  expect(suites[0].warnings).toEqual([expect.stringMatching(/stopped answering/)]);
});

test.runIf(process.platform === 'linux')('what a crashed server left behind is ended too', async () => {
  const files = against(unruly('escapee'), [{ tool: 'kill' }]);
  await files.run(1);
  expect(survivors(files)).toEqual([]);
});

test('a log line on stdout is a warning, which --strict makes a failure', async () => {
  const files = against(unruly(), [writes('Listening!\n', FINE)]);
  expect((await files.run(0)).stdout).toMatch(/warning .*stdout.*"Listening!"/);
  await files.run(1, ['suite.json', '--strict']);
});

test('a cursor that repeats fails the list, and a tool whose schema may be beyond it', async () => {
  const { tests } = await against(unruly('endless'), [
    { list: 'tools' },
    writes(FINE),
    { name: 'unchecked', ...writes(FINE), validateOutput: false },
  ]).report();
  expect(tests.map(({ failures }) => failures[0]?.message)).toEqual([
    expect.stringMatching(/cursor "again" twice/),
    expect.stringMatching(/could not be listed/),
    undefined,
  ]);
});

test.each([
  [{ command: 'no-such-program' }, /"no-such-program" was not found/],
  [{ command: 'node server.js' }, /No shell is used/],
  [{ command: 'node', cwd: 'absent' }, /folder does not exist/],
  [
    { command: 'node', args: ['-e', 'console.error("no config"); process.exit(4)'] },
    /exited with code 4[\s\S]*│ no config/,
  ],
  [{ command: process.execPath, args: ['absent.js'] }, /exited with code 1.*Run that command in that folder/s],
  [{ ...unruly('mute'), startupTimeout: 300 }, /did not start within 300 ms. It never sent the reply to initialize/],
  [{ ...unruly(), readyPattern: 'never', startupTimeout: 300 }, /did not match the readyPattern/],
])('a server that does not start is explained once: %#', async (server, cause) => {
  const files = against(
    server,
    ['a', 'b', 'c'].map((name) => ({ name, list: 'tools' })),
  );
  const { stdout } = await files.run(1);
  expect(stdout).toMatch(cause);
  expect(stdout).toContain(`(in ${files.dir}`);
  expect(stdout.match(/●/g)).toHaveLength(1);
  expect(stdout).toContain('3 failed');
});

test('readyPattern holds back the first request', async () => {
  await against({ ...unruly('slow-start'), readyPattern: '^now listening$' }).run(0);
});

const { command, args } = unruly('stubborn', 'escapee');
const WRAPPED = { command: 'sh', args: ['-c', '"$@"; true', 'sh', command, ...args], env: { LOG: 'log' } };
const survivors = (files) => files.read('log').match(/^\d+$/gm).filter(isRunning);

test('the whole tree is gone after a run, though it ignores SIGTERM and leaves its group', async () => {
  const files = against(WRAPPED);
  await files.run(0);
  expect(files.read('log').match(/^\d+$/gm)).toHaveLength(2);
  expect(survivors(files)).toEqual([]);
});

test.each(['SIGINT', 'SIGTERM'])('and after %s, with a report of what had run', async (signal) => {
  const files = against(WRAPPED, [{ list: 'tools' }, { tool: 'stall' }, { name: 'never', list: 'tools' }]);
  const { child, finished } = files.start(['suite.json', '--json']);
  await eventually(() => expect(files.read('log')).toContain('stalling'));
  child.kill(signal);
  const { code, stdout } = await finished;
  expect(code).toBe(130);
  expect(JSON.parse(stdout)).toMatchObject({ success: false, interrupted: true, summary: { passed: 1, skipped: 2 } });
  expect(survivors(files)).toEqual([]);
});
