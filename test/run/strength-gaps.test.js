// What --strength says beside its percentage, and the threshold's rule that some tool must work.
import { expect, test } from 'vitest';
import { Views } from '../../src/expect/views.ts';
import { mergeStrength } from '../../src/report/merge-strength.ts';
import { strengthLines } from '../../src/report/strength.ts';
import { isEmptyReply } from '../../src/run/strength/empty-reply.ts';
import { unsentArguments } from '../../src/run/strength/tool-use.ts';
import { project } from '../support/project.js';
import { answering, json, scripted, suite, text } from '../support/suites.js';

const NO_TOOL = 'no test made a successful call to one';
const THRESHOLD = '--strength-threshold=100';
const reads = { name: 'reads', resource: 'note:hi', expect: 'hi', tags: ['notes'] };
const refused = { tool: 'refuse', arguments: { error: { code: 1, message: 'no' } }, expectError: true, expect: 'no' };
const works = answering(text('Emma'), { name: 'works', expect: 'Emma' });

test('the threshold asks for a tool that works, unless tests were left out', async () => {
  const files = project({
    'a.mcp.json': suite([reads, refused]),
    'only.json': suite([{ ...reads, only: true }, works]),
  });
  const { stdout } = await files.run(1, [THRESHOLD]);
  expect(stdout).toMatch(/Strength: +100%/);
  expect(stdout).toContain(NO_TOOL);
  for (const args of [
    ['--strength'],
    [THRESHOLD, '-f', 'reads'],
    [THRESHOLD, '--tag', 'notes'],
    [THRESHOLD, 'only.json'],
  ])
    await files.run(0, args);
});

test.each([
  ['suites on one server count together', suite([works]), 0],
  ['no shard calls a tool', suite([refused]), 1],
  ['each server needs its own', suite([works], { server: { ...scripted, args: [...scripted.args, 'other'] } }), 1],
])('%s, in one run and through merge', async (_, second, code) => {
  const files = project({ 'a.mcp.json': suite([reads]), 'b.mcp.json': second });
  const whole = await files.run(code, [THRESHOLD, '--reporter=json=whole.json']);
  expect(whole.stdout.includes(NO_TOOL)).toBe(code === 1);
  for (const index of [1, 2]) await files.run(0, [THRESHOLD, `--shard=${index}/2`, `--reporter=json=${index}.json`]);
  await files.run(code, ['merge', '1.json', '2.json', '--reporter=json=merged.json']);
  expect(JSON.parse(files.read('merged.json')).strength).toEqual(JSON.parse(files.read('whole.json')).strength);
});

test.each([
  ['fails', -32603, 1],
  ['does not exist', -32601, 0],
])('the threshold, when tools/list %s', async (_, code, exitCode) => {
  const server = `require('node:readline').createInterface({ input: process.stdin }).on('line', (line) => {
    const { id, method, params } = JSON.parse(line);
    const result = {
      initialize: { ...params, capabilities: { tools: {}, resources: {} }, serverInfo: { name: 's', version: '1' } },
      'resources/read': { contents: [{ uri: 'note:hi', text: 'hi' }] },
    }[method];
    const error = { code: method === 'tools/list' ? ${code} : -32601, message: 'broken' };
    if (id !== undefined) console.log(JSON.stringify({ jsonrpc: '2.0', id, ...(result ? { result } : { error }) }));
  });`;
  const files = project({
    'server.cjs': server,
    'a.mcp.json': suite([reads], { server: { command: process.execPath, args: ['server.cjs'] } }),
  });
  const { stdout } = await files.run(exitCode, [THRESHOLD]);
  expect(/tools\/list failed: .*broken/.test(stdout)).toBe(exitCode === 1);
});

test('tools are listed only with the flag, and not a second time', async () => {
  const files = project({ 'reads.json': suite([reads]), 'works.json': suite([works]) });
  const listings = async (...args) => (await files.run(0, [...args, '--debug'])).output.split('tools/list').length - 1;
  expect(await listings('reads.json')).toBe(0);
  expect(await listings('reads.json', '--strength')).toBeGreaterThan(0);
  expect(await listings('works.json', '--strength')).toBe(await listings('works.json'));
});

test('each reporter says what is not covered', async () => {
  const files = project({
    'a.mcp.json': suite([answering(json({ rows: [] }), { name: '<b>none', expect: { rows: [] } })]),
  });
  const { stdout } = await files.run(0, [THRESHOLD, '--reporter=html=r.html', '--reporter=markdown=r.md']);
  for (const output of [stdout, files.read('r.html'), files.read('r.md')])
    expect(output).toMatch(/No successful call to \d+ of \d+ tools.*refuse.*answer: delay.*1 test got an empty reply/s);
  expect(files.read('r.html')).not.toContain('<b>none');
});

test.each([
  [{ content: [] }, true],
  [text(' '), true],
  [text('null'), true],
  [json({ user: { name: null }, rows: [{}] }), true],
  [json({ count: 0 }), false],
  [text('none found'), false],
  [{ content: [{ type: 'image', data: 'AA==', mimeType: 'image/png' }] }, false],
  [{ content: [], isError: true }, false],
])('whether %j is empty', (result, expected) => {
  expect(isEmptyReply({ kind: 'tool', params: { name: 'a' } }, new Views({ result }))).toBe(expected);
});

test('nested arguments are listed from the outermost that was never sent', () => {
  const filter = { anyOf: [{ type: 'null' }, { properties: { tag: {}, and: { $ref: '#/$defs/filter' } } }] };
  const schema = {
    $defs: { filter, loop: { items: { $ref: '#/$defs/loop' } } },
    properties: {
      filter: { $ref: '#/$defs/filter' },
      rows: { items: { properties: { id: {}, note: {} } } },
      loop: { $ref: '#/$defs/loop' },
    },
  };
  expect(unsentArguments(schema, [{}])).toEqual(['filter', 'rows', 'loop']);
  const sent = [{ filter: { tag: null }, loop: [] }, { rows: [{}, { id: 0 }] }];
  expect(unsentArguments(schema, sent)).toEqual(['filter.and', 'rows[*].note']);
});

const reportOf = (tools) => ({ suites: [], strength: { percent: 100, servers: tools && [{ server: 's', tools }] } });

test('merge keeps what no report sent, and claims nothing beside an older report', () => {
  const lacking = (...unsentArguments) => reportOf([{ name: 't', called: false, unsentArguments }]);
  const { servers } = mergeStrength([lacking('filter', 'a', 'b'), lacking('filter.tag', 'ab', 'b')]);
  expect(servers[0].tools[0].unsentArguments).toEqual(['b', 'filter.tag']);
  expect(mergeStrength([lacking(), reportOf()]).servers).toBeUndefined();
});

test('the lines stay few and printable for 200 tools', () => {
  const names = Array.from({ length: 200 }, (_, index) => `\u001b[2Jname${index}`);
  const lines = strengthLines(reportOf(names.map((name, at) => ({ name, called: at > 99, unsentArguments: names }))));
  expect(lines.length).toBeLessThan(12);
  expect(lines.join('').length).toBeLessThan(1500);
  expect(lines.join('')).not.toContain('\u001b');
});
