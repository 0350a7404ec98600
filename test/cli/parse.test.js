import fc from 'fast-check';
import { expect, test } from 'vitest';
import { spelling } from '../../src/cli/flags.ts';
import { parseArguments } from '../../src/cli/parse.ts';
import { updateCommand } from '../../src/cli/run-command.ts';
import { headersOf } from '../../src/cli/server-flags.ts';

const parse = (line) => parseArguments(line.split(' '));

test.each([
  ['--bail a.json', { command: 'run', args: ['a.json'], flags: { bail: true } }],
  ['-qf 007', { flags: { quiet: true, filter: '007' } }],
  ['-u a.json --update-snapshots=x', { args: ['a.json'], flags: { updateSnapshots: [true, 'x'] } }],
  ['--syntax-only true --no-analysis 007', { args: ['true', '007'], flags: { syntaxOnly: true, noAnalysis: true } }],
  ['--no-browser login', { command: 'login', flags: { noBrowser: true } }],
  ['--filter -1 --tag 1 --tag 02 -2', { args: ['-2'], flags: { filter: '-1', tag: ['1', '02'] } }],
  ['--coverage-threshold 100%', { flags: { coverageThreshold: 100 } }],
  ['--jobs 1 --baseline-margin 0', { flags: { jobs: 1, baselineMargin: 0 } }],
  ['query add -- node --bail', { command: 'query', args: ['add'], server: ['node', '--bail'] }],
])('%s is read', (line, expected) => {
  expect(parse(line)).toMatchObject(expected);
});

test.each([
  ['--bail=1', /takes no value/],
  ['--filter --bail', /needs a value/],
  ['--jobs 0', /whole number from 1/],
  ['--jobs 1 --jobs 2', /given 2 times/],
  ['--as-test', /not a flag of a run/],
  ['query --bail', /not a flag of query/],
  ['a.json --', /Nothing follows/],
])('%s is refused', (line, cause) => {
  expect(() => parse(line)).toThrow(cause);
});

test('whatever follows -- is the server, word for word', () => {
  const words = fc.array(fc.oneof(fc.string(), fc.constantFrom('--', '--help', '-u')), { minLength: 1 });
  fc.assert(
    fc.property(words, (server) => {
      expect(parseArguments(['--', ...server])).toEqual({ command: 'run', args: [], flags: {}, server });
    }),
    { seed: 1 },
  );
});

test.each([
  ['bail', '--bail'],
  ['filter', '-f, --filter <text>'],
  ['updateSnapshots', '-u, --update-snapshots[=name]'],
])('help spells %s as %s', (name, text) => {
  expect(spelling(name)).toBe(text);
});

test('a header is split at its first colon, and needs a name', () => {
  expect(headersOf({ header: [' A : b:c', 'Empty:'] })).toEqual([
    ['A', 'b:c'],
    ['Empty', ''],
  ]);
  for (const text of ['word', ': value']) expect(() => headersOf({ header: [text] })).toThrow(/a name and a value/);
});

test.each([
  ['a.json --bail', 'a.json --update-snapshots=one'],
  ['a.json -- node server.js --port 1', 'a.json --update-snapshots=one -- node server.js --port 1'],
  [
    '-c c.json --protocol-version 2025-06-18',
    'a.json --config c.json --protocol-version 2025-06-18 --update-snapshots=one',
  ],
])('the update hint for %s reaches the same server', (line, expected) => {
  const hint = updateCommand(parse(line), { file: 'a.json' }, 'one');
  expect(hint.replace(/^(npx )?mcp-jest |["']/g, '')).toBe(expected);
});
