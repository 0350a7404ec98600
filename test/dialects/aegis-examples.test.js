// The examples that the mcp-aegis package ships, run where they are installed.
import { execFile } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { inRepo, project } from '../support/project.js';

const EXAMPLES = inRepo('node_modules/mcp-aegis/examples');

const PASSING = {
  'filesystem-server/*.test.mcp.yml': 'filesystem-server/config.json',
  'multi-tool-server/*.mcp.yml': 'multi-tool-server/config.json',
  'api-testing-server/*.mcp.yml': 'api-testing-server/config.json',
  'data-patterns-server/*.mcp.yml': 'data-patterns-server/server.config.json',
  'stateful-session-server/*.mcp.yml': 'stateful-session-server/config.json',
  'demo-server/*.mcp.yml': 'demo-server/config.json',
};

const FAILING = {
  'server-tests-that-fail/*{numeric,date,cross}*.yml': 'server-tests-that-fail/data-patterns-server.config.json',
  'server-tests-that-fail/failing-{array,complex,error,field,match,negation,partial,stderr,string,type}*.yml':
    'server-tests-that-fail/filesystem-server.config.json',
};

async function testsOf(runs) {
  const files = project();
  symlinkSync(EXAMPLES, files.path('examples'));
  const tests = [];
  // Some of them hold a call to a few milliseconds, which says nothing about us.
  for (const [suites, config] of Object.entries(runs))
    tests.push(
      ...(await files.report([`examples/${suites}`, '-c', `examples/${config}`, '--budget-scale', '100'])).tests,
    );
  return tests;
}

test('the 391 that pass there pass here', async () => {
  const tests = await testsOf(PASSING);
  expect(tests.filter(({ status }) => status !== 'passed')).toEqual([]);
  expect(tests).toHaveLength(391);
});

test('the 222 that fail there fail here, each on its reply', async () => {
  const tests = await testsOf(FAILING);
  expect(tests.filter(({ status, errored }) => status !== 'failed' || errored)).toEqual([]);
  expect(tests).toHaveLength(222);
});

test('its programmatic tests pass with only their import changed', async () => {
  const files = project({ 'package.json': { type: 'module' } });
  cpSync(EXAMPLES, files.path('examples'), { recursive: true });
  const names = readdirSync(EXAMPLES, { recursive: true }).filter((name) => name.endsWith('.programmatic.test.js'));
  for (const name of names) {
    files.write({
      [`examples/${name}`]: readFileSync(`${EXAMPLES}/${name}`, 'utf8').replace(
        '../../src/index.js',
        pathToFileURL(inRepo('dist/index.js')),
      ),
    });
  }
  const args = ['--test', '--test-reporter=tap', '--test-concurrency=1', ...names.map((name) => `examples/${name}`)];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: files.dir }).catch((error) => error);
  expect(stdout.match(/^\s*not ok .*/gm)).toBeNull();
  expect(Number(/^# pass (\d+)/m.exec(stdout)[1])).toBeGreaterThan(100);
});
