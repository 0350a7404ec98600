import { expect, test } from 'vitest';
import { parseArguments } from '../../src/cli/parse.ts';
import { project } from '../support/project.js';

test.each([
  ['-u a.json', { command: 'run', args: ['a.json'], flags: { updateSnapshots: [true] } }],
  [
    '--update-snapshots=007 --errors-only 1e3',
    { args: ['1e3'], flags: { updateSnapshots: ['007'], errorsOnly: true } },
  ],
  [
    '-qt -f 0x10 --jobs=2 --no-analysis',
    { flags: { quiet: true, timing: true, filter: '0x10', jobs: 2, noAnalysis: true } },
  ],
  [
    '-c c.json query add {} -- node -v',
    { command: 'query', args: ['add', '{}'], flags: { config: 'c.json' }, server: ['node', '-v'] },
  ],
])('%s', (line, parsed) => {
  expect(parseArguments(line.split(' '))).toMatchObject(parsed);
});

test.each([
  ['--fitler a', /Did you mean "--filter"/],
  ['--filter', /needs a value/],
  ['--update-snapshots=', /needs a value/],
  ['--bail=no', /takes no value/],
  ['--jobs 0', /whole number from 1/],
  ['--coverage-threshold 101', /from 0 to 100/],
  ['-f a -f b', /given 2 times/],
  ['validate --bail', /not a flag of validate/],
  ['init node server.js', /goes after "--"/],
  ['diff', /Usage: mcp-jest diff/],
  ['a.json --', /Nothing follows/],
])('%s is refused', (line, cause) => {
  expect(() => parseArguments(line.split(' '))).toThrow(cause);
});

test('help, the version, and a folder with nothing in it', async () => {
  const files = project();
  expect((await files.run(0, ['diff', '--help'])).stdout).toMatch(/^Compare a contract[\s\S]*--strict/);
  expect((await files.run(0, ['--version'])).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  expect((await files.run(2, [])).stderr).toMatch(/mcp-jest init/);
  expect((await files.run(2, ['valdate'])).stderr).toMatch(/Did you mean "validate"/);
});
