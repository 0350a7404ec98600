import { expect, test } from 'vitest';
import { PLAIN } from '../../src/report/palette.ts';
import { tapReporter } from '../../src/report/tap.ts';
import { terminalReporter } from '../../src/report/terminal.ts';
import { budgetLine, explanation, testCounts } from '../../src/report/wording.ts';

const AT_A = { path: 'a', message: 'wrong', mend: 'Fix it.' };
const WHOLE = { message: 'differs', diff: '- 1\n+ 2', mend: 'Update.' };

test.each([
  ['advice stays under its place', [{ ...AT_A, diff: '- 1' }], {}, 'a: wrong\n  Fix it.\n\n- 1'],
  ['advice on the whole follows the diff', [WHOLE], {}, 'differs\n\n- 1\n+ 2\n\nUpdate.'],
  ['advice is given once', [AT_A, { ...AT_A, path: 'b' }], {}, 'a: wrong\n  Fix it.\nb: wrong'],
  ['noAnalysis drops advice', [AT_A], { noAnalysis: true }, 'a: wrong'],
  ['concise drops the diff', [WHOLE], { concise: true }, 'differs\nUpdate.'],
  ['maxErrors keeps the diff', [{ message: 'x' }, AT_A, WHOLE], { maxErrors: 1 }, 'x\n… 2 more\n\n- 1\n+ 2\n\nUpdate.'],
])('%s', (_, failures, detail, expected) => {
  expect(explanation({ failures }, detail)).toBe(expected);
});

test.each([
  [{ failed: 1, skipped: 2, passed: 3, total: 6 }, '1 failed, 2 skipped, 3 passed, 6 total'],
  [{ failed: 0, skipped: 0, passed: 0, total: 0 }, '0 total'],
])('%j is counted as %s', (summary, expected) => {
  expect(testCounts(summary)).toBe(expected);
});

test.each([
  [{ errors: [] }, '1..1\n'],
  [{ errors: ['a', 'b'] }, 'not ok 2 - a\nnot ok 3 - b\n1..3\n'],
  [{ errors: [], interrupted: true }, 'Bail out! Interrupted.\n'],
])('TAP ends a run with %j', (report, expected) => {
  const reporter = tapReporter();
  expect(reporter({ type: 'test-end', suite: { name: 's' }, test: { name: '#1', status: 'passed' } })).toBe(
    'ok 1 - s › \\#1\n',
  );
  expect(reporter({ type: 'run-end', report })).toBe(expected);
});

test.each([
  ['--bail', undefined],
  ['interrupted', undefined],
  ['not yet', '  ○ a (skipped: not yet)\n'],
])('the terminal shows a test skipped for %j as %j', (skipReason, line) => {
  const event = { type: 'test-end', test: { name: 'a', status: 'skipped', skipReason } };
  expect(terminalReporter({}, PLAIN)(event)).toBe(line);
});

test.each([
  [{ name: 'maxTokens', unit: 'tokens', limit: 1000, measured: 130 }, 'maxTokens 130 of 1000 tokens'],
  [{ name: 'maxDuration', unit: 'ms', limit: 50, measured: 12 }, 'maxDuration 12 ms of 50 ms'],
  [{ name: 'maxDuration', unit: 'ms', limit: 50 }, 'maxDuration ? of 50 ms'],
])('the budget %j reads %s', (budget, expected) => {
  expect(budgetLine(budget)).toBe(expected);
});
