import { existsSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { processTable } from '../../src/connection/process-tree.ts';
import { inRepo, project } from '../support/project.js';

const AGENT = `node "${inRepo('test/qa/agent.js')}"`;
const EXAMPLE = inRepo('examples/bookshop');
const bookshop = { command: 'node', args: [inRepo('examples/bookshop/server.js')] };
const shop = (files) => project({ 'mcp-jest.config.json': { server: bookshop }, ...files });
const step = (body) => `1. Call it\n\n${`\`\`\`mcp-jest\n${body}\n\`\`\``.replace(/^/gm, '   ')}\n`;
const calls = (...list) => ({ AGENT_CALLS: JSON.stringify(list) });
const SEARCH = 'tool: search-books\narguments: { query: Emma }';

const SERVER = `
  import { readFileSync } from 'node:fs';
  import { createInterface } from 'node:readline';
  for await (const line of createInterface({ input: process.stdin })) {
    const { id, method, params } = JSON.parse(line);
    const text = readFileSync(process.argv[2] + '/a.txt', 'utf8') + ' ' + process.env.KEY;
    const result = {
      initialize: { protocolVersion: params?.protocolVersion, capabilities: { tools: {} }, serverInfo: { name: 's', version: '1' } },
      'tools/list': { tools: [{ name: 'read', inputSchema: { type: 'object' } }] },
      'tools/call': { content: [{ type: 'text', text }] },
    }[method];
    if (id !== undefined) console.log(JSON.stringify({ jsonrpc: '2.0', id, result }));
  }`;

test('the example runs its blocks, and --strict refuses the steps that nobody judged', async () => {
  const { statuses, errors } = await project().report(['qa', EXAMPLE, '--strict']);
  expect(statuses).toEqual(['passed', 'passed', 'skipped', 'passed', 'skipped']);
  expect(errors).toEqual(['With --strict, 2 steps that nobody judged fail the run.']);
});

test("an agent judges the example's other steps, and every report says so", async () => {
  const files = project();
  const names = ['default', 'junit', 'markdown', 'html', 'tap'];
  const { tests, success } = await files.report(
    [
      'qa',
      EXAMPLE,
      '--strict',
      '--agent',
      AGENT,
      '-o',
      'kept',
      ...names.map((name) => `--reporter=${name}=${name}.out`),
    ],
    calls({ name: 'get-book', arguments: { isbn: '9780000000000' } }),
  );
  expect(success).toBe(true);
  expect(tests.map(({ judgedBy }) => judgedBy)).toEqual([undefined, undefined, 'agent', undefined, 'agent']);
  for (const name of names) expect(files.read(`${name}.out`)).toContain('judged by the agent: No book has the ISBN');
  expect((await files.report(['kept'])).statuses).toEqual(['passed']);
});

test("the agent reaches the front matter's server and world, and its calls are kept without the secret", async () => {
  const files = project({
    'spec/seed.md': 'The seeded world',
    'spec/server.mjs': SERVER,
    'spec/fixture/a.txt': 'hello',
    'spec/features/read.md': `---
server: { command: node, args: [../server.mjs, "{{workspace}}"], env: { KEY: "\${SHOP_TOKEN}" } }
workspace: ../fixture
---
1. Read the file
`,
    'kept/spec-features-read.mcp.json': 'mine',
  });
  const env = { SHOP_TOKEN: 'tok-9f8e7d6c5b4a', AGENT_LOG: files.path('log.json'), ...calls({ name: 'read' }) };
  const { tests } = await files.report(['qa', '--agent', AGENT, '--output', 'kept'], env);
  expect(tests).toMatchObject([{ status: 'passed', note: 'judged by the agent: hello ***' }]);
  const { instructions, config, path } = JSON.parse(files.read('log.json'));
  expect(instructions).toContain('The seeded world');
  expect(existsSync(path)).toBe(false);
  expect(config + files.read('kept/spec-features-read-2.mcp.json')).not.toContain(env.SHOP_TOKEN);
  expect(files.read('kept/spec-features-read.mcp.json')).toBe('mine');
  expect((await project().report([files.path('kept/spec-features-read-2.mcp.json')], env)).statuses).toEqual([
    'passed',
  ]);
});

test.each([
  ['the command line', ['--', 'node', 'server.mjs', '.']],
  ['--config', ['--config', 'other.json']],
])('the agent reaches a server from %s', async (_, args) => {
  const files = project({
    'deep/QA.md': '1. Read',
    'server.mjs': SERVER,
    'a.txt': 'here',
    'other.json': { server: { command: 'node', args: ['server.mjs', '.'] } },
  });
  const env = { KEY: 'too', ...calls({ name: 'read' }) };
  const { tests } = await files.report(['qa', '--agent', AGENT, '-o', 'a/b', ...args], env);
  expect(tests[0].note).toContain('here too');
  expect((await project().report([files.path('a/b')], env)).statuses).toEqual(['passed']);
});

test('prose needs a server only with an agent, and can be listed and filtered', async () => {
  const files = project({ 'QA.md': '1. One\n2. Two\n' });
  expect((await files.report(['qa', '--filter', 'Two'])).tests).toMatchObject([{ name: 'Two', status: 'skipped' }]);
  expect((await files.run(0, ['qa', '--list'])).stdout).toBe('QA.md › One\nQA.md › Two\n');
  expect((await files.run(2, ['qa', '--agent', 'exit 0'])).stderr).toContain('No server is named');
});

test('mistakes in blocks are shown at their lines, and inline snapshots are refused', async () => {
  const files = shop({ 'a.md': step('tool: a\nexpct: 1'), 'b.md': step('tool: a\nsnapshot: { inline: true }') });
  const { stderr } = await files.run(2, ['qa', 'a.md', 'b.md']);
  expect(stderr).toMatch(/a\.md:5:4[\s\S]*expct: 1[\s\S]*b\.md:5:4/);
  expect(stderr).toContain('cannot have an inline snapshot');
});

test('a failed block is at its step, and with --bail no agent starts', async () => {
  const files = shop({ 'QA.md': `1. Judge it\n${step(`${SEARCH}\nexpect: { total: 9 }`)}` });
  const { tests } = await files.report(['qa', '--bail', '--agent', 'exit 0']);
  expect(tests).toMatchObject([{ skipReason: '--bail' }, { status: 'failed', line: 2 }]);
});

test("specs and suites leave each other's snapshots alone", async () => {
  const files = shop({ 'QA.md': step(`${SEARCH}\nsnapshot: true`), '__snapshots__/gone.mcp.json.snap/a.json': '1' });
  await files.run(0, ['qa', '-u']);
  expect(files.files().filter((file) => file.includes('.snap'))).toHaveLength(2);
  await files.write({ 'a.mcp.json': { tests: [{ list: 'tools' }] } }).run(0, ['-u']);
  expect(files.files().filter((file) => file.includes('.snap'))).toEqual([expect.stringContaining('QA.md.snap')]);
});

test('an agent that floods its output, reads nothing and exits with 3 fails its steps', async () => {
  const files = shop({
    'QA.md': `1. One\n\n${'Words. '.repeat(30_000)}`,
    'agent.cjs': `require('fs').writeFileSync(process.env.MCP_JEST_QA_RESULTS, '{"steps":[{"number":1,"status":"passed"}]}');
      console.log('x'.repeat(4e7) + '\\nlast words'); process.exitCode = 3;`,
  });
  const [{ failures }] = (await files.report(['qa', '--agent', 'node agent.cjs'])).tests;
  expect(failures).toEqual([{ message: 'The agent exited with code 3.', mend: expect.stringContaining('last words') }]);
});

const HANGING = 'sleep 600 & echo $! $MCP_JEST_QA_CONFIG > started; wait';

test('an agent is ended at its timeout', async () => {
  const { tests } = await shop({ 'QA.md': '1. One' }).report(['qa', '--agent', HANGING, '--timeout', '200ms']);
  expect(tests[0].failures[0].message).toContain('did not finish within 200');
});

test("Ctrl-C ends the agent's tree and removes its folder", async () => {
  const files = shop({ 'QA.md': '1. One' });
  const { child, finished } = files.start(['qa', '--agent', HANGING]);
  await vi.waitFor(() => expect(files.read('started')).toContain('\n'), 20_000);
  child.kill('SIGINT');
  expect((await finished).code).toBe(130);
  const [pid, config] = files.read('started').trim().split(' ');
  expect(processTable().map((row) => row.pid)).not.toContain(Number(pid));
  expect(existsSync(config)).toBe(false);
});

test('a folder named qa still runs its suites, unless a spec is named', async () => {
  const files = shop({ 'qa/a.mcp.json': { tests: [{ list: 'tools' }] }, 'QA.md': '1. One' });
  expect((await files.run(0, ['qa', '--list'])).stdout).toContain('qa/a.mcp.json');
  expect((await files.run(0, ['qa', 'QA.md', '--list'])).stdout).toBe('QA.md › One\n');
  expect((await files.run(2, ['QA.md'])).stderr).toContain('mcp-jest qa QA.md');
});
