import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { named, official, stdio } from '../support/servers.js';

test('a tool that breaks on a call with no arguments gives a finding, and a test that fails until it is fixed', async () => {
  const files = project();
  const args = ['fuzz', '--runs', '0', '--output', 'found.json', ...named(stdio('planted', 'careless'))];
  expect((await files.run(1, args)).stdout).toMatch(/internal-error.*\n +valid input: a call with no "arguments"/);
  expect((await files.report(['found.json'])).statuses).toEqual(['failed']);
  expect((await files.report(['found.json'], { FIX: 'accept' })).statuses).toEqual(['passed']);
});

test("the SDK's servers are not failed for it", async () => {
  const tools = ['--tool', 'get-tiny-image', '--tool', 'get-resource-reference', '--tool', 'echo'];
  const args = ['fuzz', '--json', '--runs', '0', ...tools, ...named(official('everything'))];
  const { findings } = JSON.parse((await project().start(args).finished).stdout);
  expect(findings.filter(({ omitsArguments }) => omitsArguments)).toEqual([]);
});
