import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, test, vi } from 'vitest';
import { inRepo, project } from '../support/project.js';
import { verdicts } from '../support/suites.js';

const ADA = 'https://api.invalid/v1/users/7';
const server = { command: process.execPath, args: [inRepo('test/world/intercept-server.js')] };
const upstreams = {
  api: {
    url: 'https://api.invalid/v1',
    intercept: true,
    routes: [{ request: { path: '/users/7' }, response: { json: { name: 'Ada' } } }],
  },
  plain: { routes: [{ response: { text: 'direct' } }] },
};

const get = (url, more) => ({ tool: 'get', arguments: { url }, ...more });
const getAda = get(ADA, { expect: { name: 'Ada' }, upstreams: { api: { received: [{ path: '/users/7' }] } } });
const runClient = (url) => [process.execPath, inRepo('test/world/intercept-client.js'), 'http and https', url];

verdicts(
  'a server with a fixed address',
  [
    ['gets its answer from a route', 'passed', getAda],
    ['still reaches an upstream on loopback', 'passed', get('{{upstreams.plain}}/', { expect: 'direct' })],
    [
      'fails the test by asking another host, even if it hides the error',
      /tried to reach https:\/\/other\.invalid, which no upstream intercepts/,
      get('https://other.invalid/', { expect: 'no answer' }),
    ],
    [
      'sees a broken connection',
      'passed',
      get(ADA, { expect: 'no answer', upstreams: { api: { routes: [{ fail: 'reset' }] } } }),
    ],
    ['keeps its own NODE_OPTIONS', 'passed', { tool: 'environment', expect: { title: 'fetcher' } }],
    ['shares the proxy with a command', 'passed', { run: runClient(ADA), expect: { name: 'Ada' } }],
  ],
  { upstreams, server: { ...server, env: { NODE_OPTIONS: '--title=fetcher', NO_PROXY: '*' } } },
);

/** A command that saves the proxy's address and the certificate's path, and then runs more code. */
const saveVariables = (more = '') => ({
  name: 'saves',
  run: [
    process.execPath,
    '-e',
    `fs.writeFileSync('seen.json', JSON.stringify([process.env.HTTPS_PROXY, process.env.SSL_CERT_FILE])); ${more}`,
  ],
});

function projectWithOwnTemp(tests) {
  const temp = project().dir;
  const files = project({ 'suite.json': { server, upstreams, tests } });
  async function expectNothingLeft() {
    const [proxy, certificate] = JSON.parse(files.read('seen.json'));
    expect(certificate).toContain(temp);
    expect(readdirSync(temp)).toEqual([]);
    const connecting = once(connect(new URL(proxy).port, '127.0.0.1'), 'connect');
    await expect(connecting).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  }
  return { files, env: { TMPDIR: temp, TEMP: temp }, expectNothingLeft };
}

test.each([
  ['a pass', 0, getAda],
  ['a failure', 1, get('https://other.invalid/')],
])('no file or port is left after %s', async (_, code, body) => {
  const { files, env, expectNothingLeft } = projectWithOwnTemp([saveVariables(), { name: 'gets', ...body }]);
  await files.run(code, ['suite.json'], env);
  await expectNothingLeft();
});

test('no file or port is left after Ctrl-C', async () => {
  const { files, env, expectNothingLeft } = projectWithOwnTemp([
    { ...saveVariables('setInterval(() => {}, 1000)'), timeout: 100_000 },
  ]);
  const { child, finished } = files.start(['suite.json'], env);
  await vi.waitFor(() => JSON.parse(files.read('seen.json')), { timeout: 100_000 });
  child.kill('SIGINT');
  expect((await finished).code).toBe(130);
  await expectNothingLeft();
});

test.each(['index.js', 'index.cjs'])('the API in %s intercepts too', async (entry) => {
  const { dir } = project({ 'suite.json': { server, upstreams, tests: [{ name: 'gets', ...getAda }] } });
  const code = `
    const api = await import(${JSON.stringify(pathToFileURL(inRepo(`dist/${entry}`)))});
    console.log((await api.runSuite('suite.json')).success);`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', code], { cwd: dir });
  expect(stdout).toBe('true\n');
});
