import { expect, onTestFinished, test } from 'vitest';
import { project } from '../support/project.js';
import { eventually } from '../support/servers.js';
import { answering, scripted, suite, text } from '../support/suites.js';

/** `after` does something, and gives the output of the run that follows. */
async function watching(files) {
  const { child, seen, finished } = files.start(['--watch']);
  onTestFinished(() => child.kill());
  async function after(action, until = /Keys: .*\n$/) {
    const start = seen.stdout.length;
    if (typeof action === 'string') child.stdin.write(action);
    else files.write(action);
    await eventually(() => expect(seen.stdout.slice(start)).toMatch(until));
    return seen.stdout.slice(start);
  }
  return { first: await after({}), after, quit: () => child.stdin.write('q') && finished };
}

const ran = (output) => output.match(/[✓✗] \w+/g);

test('a change reruns what it affects, with fresh matchers and a fresh server', async () => {
  const files = project({
    'a/a.mcp.json': suite([{ name: 'a', tool: 'answer', expect: { matcher: 'mine' } }], {
      matchers: { mine: './mine.mjs' },
    }),
    'a/mine.mjs': 'export default () => true;',
    'b/b.mcp.json': suite([{ name: 'b', tool: 'env', arguments: { name: 'WORD' }, expect: { value: 'one' } }], {
      server: { command: process.execPath, args: ['start.mjs'] },
    }),
    'b/start.mjs': `import './word.mjs'; import ${JSON.stringify(scripted.args[0])};`,
    'b/word.mjs': "process.env.WORD = 'one';",
  });
  const { first, after, quit } = await watching(files);
  expect(ran(first)).toEqual(['✓ a', '✓ b']);
  expect(ran(await after({ 'a/mine.mjs': 'export default () => false;' }))).toEqual(['✗ a']);
  expect(ran(await after('f'))).toEqual(['✗ a']);
  expect(ran(await after({ 'b/word.mjs': "process.env.WORD = 'two';" }))).toEqual(['✗ b']);
  expect(ran(await after({ 'c.mcp.json': suite([{ name: 'c', tool: 'answer' }]) }))).toEqual(['✓ c']);
  expect(ran(await after('a'))).toEqual(['✗ a', '✗ b', '✓ c']);
  expect((await quit()).code).toBe(1);
});

test("a change to the script of a test's own server reruns its suite", async () => {
  const start = (word) => `process.env.WORD = '${word}'; await import(${JSON.stringify(scripted.args[0])});`;
  const server = { args: ['../b/own.mjs'] };
  const files = project({
    'a/a.mcp.json': suite([{ name: 'a', server, tool: 'env', arguments: { name: 'WORD' }, expect: { value: 'one' } }]),
    'b/b.mcp.json': suite([{ name: 'b', tool: 'answer' }]),
    'b/own.mjs': start('one'),
  });
  const { first, after } = await watching(files);
  expect(ran(first)).toEqual(['✓ a', '✓ b']);
  expect(ran(await after({ 'b/own.mjs': start('two') }))).toEqual(['✗ a']);
});

test('i reviews the changes, u updates all, and its own writes start no run', async () => {
  const holding = (words) => ({
    'a.mcp.json': suite([
      answering(text(words), { name: 'x', snapshot: true }),
      answering(text(words), { name: 'y', snapshot: { expected: 'old' } }),
    ]),
  });
  const files = project(holding('old'));
  const { after, quit } = await watching(files);
  await after(holding('new'));
  expect(await after('i')).toMatch(/Change 1 of 1 ──\n.*2 places in 2 snapshots/);
  expect(await after('o')).toMatch(/Snapshot 1 of 2/);
  await after('u');
  expect(await after('s')).toMatch(/1 snapshot stored\.\n1 test still fails: y/);
  expect(await after('u')).toMatch(/1 updated/);
  // Had the inline update started a run, its output would come before the answer to this key.
  expect(await after('f')).toMatch(/^\nNo test has failed/);
  expect((await quit()).code).toBe(0);
});

test('i stores the reply that was shown, and starts no run', async () => {
  const print = "console.log(Math.random()); require('fs').appendFileSync('calls.log', 'x')";
  const run = [process.execPath, '-e', print];
  const files = project({ 'a.mcp.json': suite([{ name: 'x', run, snapshot: { inline: true } }]) });
  await files.run(0, []);
  const { first, after, quit } = await watching(files);
  const [, shown] = /\+ .*(0\.\d+)/.exec(first);
  expect(await after('i')).toContain(shown);
  expect(await after('a')).toMatch(/1 snapshot stored\. Nothing is left failing/);
  await new Promise((resolve) => setTimeout(resolve, 500));
  expect(await after('i')).toMatch(/^\nNothing to review/);
  expect((await quit()).code).toBe(0);
  expect(files.read('a.mcp.json')).toContain(shown);
  expect(files.read('calls.log')).toBe('xx');
});
