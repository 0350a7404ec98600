import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { toMarkdown } from '../../src/report/markdown.ts';
import { emptyReport, summarise } from '../../src/run/totals.ts';
import { project } from '../support/project.js';
import { suite } from '../support/suites.js';

const withTests = (tests) => project({ 'a.mcp.json': suite(tests) });

test('{timestamp} gives each run its own files, and the reports of one run the same name', async () => {
  const files = withTests([{ tool: 'answer' }]);
  const flags = ['--reporter', 'markdown=past/{timestamp}.md', '--reporter', 'json=past/{timestamp}.json'];
  await files.run(0, flags);
  await files.run(2, [...flags, 'missing.json']);
  const names = readdirSync(files.path('past'));
  for (const name of names) expect(name).toMatch(/^\d{4}-\d\d-\d\dT\d\d-\d\d-\d\d-\d{3}Z\.(md|json)$/);
  expect([names.length, new Set(names.map((name) => name.split('.')[0])).size]).toEqual([4, 2]);
});

test("the Markdown report has the branch, the passed tests and a failure's arguments", async () => {
  const files = withTests([
    { name: 'is </details> fine', tool: 'answer' },
    { name: 'is wrong', tool: 'mirror', arguments: { isbn: '```' }, expect: { isbn: '1' } },
  ]);
  const markdown = async (env) => (await files.run(1, ['--reporter', 'markdown'], env)).stdout;
  expect(await markdown({ GITHUB_HEAD_REF: 'from-ci' })).toContain('**Branch:** from-ci');
  execFileSync('git', ['init', '--quiet', '--initial-branch', 'fix_prices'], { cwd: files.dir });
  const text = await markdown();
  expect(text).toContain('**Branch:** fix\\_prices');
  expect(text).toContain('Arguments:\n\n````json\n{\n  "isbn": "```"\n}\n````');
  expect(text).toMatch(
    /<details>\n<summary>1 passed test<\/summary>\n\n- .* › is &lt;\/details&gt; fine\n\n<\/details>/,
  );
});

test('many passed tests still fit in a pull request', () => {
  const tests = Array.from({ length: 9000 }, (_, index) => ({ name: `test ${index}`, status: 'passed', failures: [] }));
  const suites = [{ name: 'big', file: 'big.json', durationMs: 1, warnings: [], tests }];
  const text = toMarkdown({ ...emptyReport([]), suites, summary: summarise(suites, 1) });
  expect(text.length).toBeLessThan(65_536);
  expect(text).toMatch(/… and \d+ more/);
});
