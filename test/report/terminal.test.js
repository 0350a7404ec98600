import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { answering, json, suite, text } from '../support/suites.js';

const wrong = (name) => ({
  name,
  tool: 'answer',
  arguments: { result: json({ user: { age: 31, name: 'Ada' } }), stderr: 'looked up\n' },
  expect: { user: { age: 30, name: { type: 'string' }, id: 1 } },
});
const timeless = (output) => output.replace(/[\d.]+ m?s\b/g, 'TIME');

test('a run reads like this', async () => {
  const { stdout } = await project({
    'suite.json': suite(
      [{ name: 'fine', tool: 'answer' }, wrong('profile'), { name: 'later', tool: 'answer', skip: 'not yet' }],
      { name: 'Users' },
    ),
  }).run(1);
  expect(timeless(stdout)).toBe(`Users  suite.json
  ✓ fine (TIME)
  ✗ profile (TIME)
  ○ later (skipped: not yet)

● Users › profile  suite.json:14

    user.age: expected 30, got 31
    user.id: missing field, expected 1
      The fields there are age, name.

    - Expected
    + Received

      {
        "user": {
    -     "age": 30,
    -     "id": 1,
    +     "age": 31,
          "name": "Ada",
        },
      }

    The server's recent stderr:
    │ looked up

Tests:     1 failed, 1 skipped, 1 passed, 3 total
Time:      TIME
`);
});

test.each([
  ['--verbose', /Request: [\s\S]*Reply: /, true],
  ['--timing', /server ready in/, true],
  ['--quiet', /✓/, false],
  ['--errors-only', /✓/, false],
  ['--concise', /Expected|stderr/, false],
  ['--no-analysis', /The fields there/, false],
  ['--max-errors=1', /user\.id/, false],
  ['--group-errors', /user\.age[\s\S]*user\.age/, false],
])('%s', async (flag, pattern, isShown) => {
  const files = project({ 'suite.json': suite([{ tool: 'answer' }, wrong('a'), wrong('b')]) });
  expect(pattern.test((await files.run(1, ['suite.json', flag])).stdout)).toBe(isShown);
  expect(pattern.test((await files.run(1)).stdout)).toBe(!isShown);
});

test("colour is ours alone: a server's control characters are spelled out", async () => {
  const evil = '\x1b[2J\x9b\u202e\r\n::error::x ##[error]';
  const files = project({
    'suite.json': suite([
      { name: `a${evil}`, tool: 'answer', arguments: { result: text(evil), stderr: evil }, expect: 'b' },
    ]),
  });
  const { output } = await files.run(1, ['suite.json', '--debug', '--verbose'], { NO_COLOR: '' });
  expect(output.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  expect(output).not.toMatch(/^\s*::|##\[/m);
  expect((await files.run(1, ['suite.json'], { NO_COLOR: '', FORCE_COLOR: '1' })).stdout).toContain('\x1b[31m+ ');
});

test('a huge value is cut around its difference', async () => {
  const long = (middle) => `${'a'.repeat(200_000)}${middle}${'z'.repeat(200_000)}`;
  const rows = (odd) => Array.from({ length: 20_000 }, (_, index) => (index === 15_000 ? odd : index));
  const { stdout } = await project({
    'suite.json': suite([
      answering(json({ long: long('GOT'), rows: rows('got') }), {
        expect: { long: long('WANTED'), rows: rows('wanted') },
      }),
    ]),
  }).run(1);
  for (const part of [/^ +- .*aWANTEDz/m, /^ +\+ .*aGOTz/m, /rows\[15000\]: expected "wanted"/])
    expect(stdout).toMatch(part);
  expect(stdout.length).toBeLessThan(3000);
});

test('--json is whole through a slow pipe', async () => {
  const { child, finished } = project({
    'suite.json': suite([{ name: 'row {{n}}', tool: 'answer', each: Array.from({ length: 3000 }, (_, n) => ({ n })) }]),
  }).start(['suite.json', '--json']);
  child.stdout.once('data', () => child.stdout.pause() && sleep(500).then(() => child.stdout.resume()));
  expect(JSON.parse((await finished).stdout).summary.passed).toBe(3000);
});
