// Runs the recipes of docs/guides/callers.md, as the page has them, on a server with each bug and on the correct one.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { inRepo, project } from '../support/project.js';
import { stdio } from '../support/servers.js';

const [, section] = readFileSync(inRepo('docs/guides/callers.md'), 'utf8').split('## Recipes for six bugs');
const [start, ...recipes] = [...section.matchAll(/^```yaml\n([\s\S]*?)^```$/gm)].map(([, code]) => parse(code));

/** In the order of the page, each with what the last test of its recipe must say. */
const BUGS = {
  'global-user': /got the reply that .* expected/,
  'shared-transport': /refused the connection.*already initialized/,
  'stolen-session': /200/,
  'status-500': /expected 401, got 500/,
  'session-leak': /maxMemory: the server's memory rose by/,
  'hidden-tool': /expected an error/i,
};

function run(tests, BUG) {
  const suite = { ...start, server: { ...start.server, ...stdio('many-users') }, tests };
  const env = { BUG, READ_ONLY: '', ADA_TOKEN: 'token-of-ada', BOB_TOKEN: 'token-of-bob' };
  return project({ 'suite.json': suite }).report(['suite.json', '--strict'], env);
}

test.each(Object.keys(BUGS).map((bug, index) => [bug, recipes[index]]))('the recipe finds %s', async (bug, tests) => {
  const report = await run(tests, bug);
  expect(report.statuses).toEqual([...tests.slice(1).map(() => 'passed'), 'failed']);
  expect(JSON.stringify(report.tests.at(-1).failures)).toMatch(BUGS[bug]);
});

test('every recipe passes on the correct server', async () => {
  const { success, statuses, run: ran } = await run(recipes.flat(), '');
  expect(statuses, ran.output).toEqual(recipes.flat().map(() => 'passed'));
  expect(success).toBe(true);
});
