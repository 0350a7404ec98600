import { expect, test } from 'vitest';
import { readResults } from '../../src/qa/results-file.ts';
import { toJudgement } from '../../src/qa/verdicts.ts';
import { Secrets } from '../../src/secrets/secrets.ts';
import { project } from '../support/project.js';

const asked = [2, 3, 4, 5, 6].map((number) => ({ number, name: `step ${number}`, line: number, text: '' }));
const read = (content) => readResults(project({ 'results.json': content }).path('results.json'));

test('only a clear "passed" passes', () => {
  const steps = [
    { number: 1, status: 'passed' },
    { number: '2', status: 'PASSED', observed: 'It\nworked.' },
    { number: 3, status: 'failed', observed: 'No.' },
    { number: 4, status: 'skipped' },
    { number: 5, status: 'failed' },
    { number: 5, status: 'passed' },
    null,
  ];
  const { results, warnings } = toJudgement(asked, { steps, findings: [] }, new Secrets());
  expect(results.map(({ status, note, failures }) => [status, failures[0]?.message ?? note])).toEqual([
    ['passed', 'judged by the agent: It worked.'],
    ['failed', 'The agent failed this step: No.'],
    ['failed', 'The agent gave step 4 the status "skipped".'],
    ['failed', 'The agent gave step 5 verdicts that disagree.'],
    ['failed', 'The agent left step 6 out of its results.'],
  ]);
  expect(warnings).toEqual([
    expect.stringContaining('step 1 was ignored'),
    expect.stringContaining('no step "number"'),
  ]);
});

test('findings are limited in number and length, and masked before they are cut', () => {
  const finding = { title: `${'x'.repeat(990)}s3cr3t-0123456789-abcdef${'y'.repeat(99)}`, type: 'ux', severity: 'low' };
  const secrets = new Secrets({ API_KEY: 's3cr3t-0123456789-abcdef' });
  const { warnings } = toJudgement([], { steps: [], findings: Array(150).fill(finding) }, secrets);
  expect(warnings[0]).toMatch(/^The agent found \(ux, low\): x+\*\*\*y{7}…$/);
  expect(warnings.slice(100)).toEqual(['… and 50 more from the agent']);
});

test('results in UTF-16 are read, and bad ones are explained', () => {
  expect(read(Buffer.from('\ufeff{"steps": [1]}', 'utf16le'))).toEqual({ steps: [1], findings: [] });
  expect(read('{"steps": [').message).toMatch(/not valid.*line 1/);
  expect(read('[]').message).toContain('no list of "steps"');
  expect(read(' '.repeat(5 * 2 ** 20)).message).toContain('larger than the limit');
  expect(readResults(project().path('none.json')).message).toBe('The agent wrote no results.');
});
