import { randomUUID } from 'node:crypto';
import { homedir, hostname } from 'node:os';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SuiteWriter } from '../../src/authoring/writer/suite-writer.ts';
import { Views } from '../../src/expect/views.ts';
import { Secrets } from '../../src/secrets/secrets.ts';
import { placeholderWriter } from '../../src/world/placeholders.ts';
import { project } from '../support/project.js';
import { json, scripted, text } from '../support/suites.js';

const seen = (result) => new Views({ result });
const worldAt = (path) => ({ hide: placeholderWriter(path, new Map()), variables: new Map([['workspace', path]]) });

function written(calls, options) {
  const writer = new SuiteWriter({ secrets: new Secrets({ API_KEY: 'sk-12345678abc' }), ...options });
  for (const { result, again, args = {}, ...rest } of calls) {
    const views = { views: result && seen(result), again: again && seen(again) };
    writer.add({ name: 'calls t', call: { tool: 't', arguments: args }, ...views, ...rest });
  }
  expect(JSON.parse(writer.parts({}).join(''))).toEqual(writer.suite({}));
  return writer.suite({}).tests;
}

test('a generated value is captured only once it is sent back', () => {
  const [id, other] = [randomUUID(), randomUUID()];
  const [made, read] = written([
    { result: json({ order: { id, other } }) },
    { args: { uri: `order://${id}` }, result: json({ id, state: 'new' }) },
  ]);
  expect(made.capture).toEqual({ id: 'order.id' });
  expect(made.expect).toEqual({ order: { id: { format: 'uuid' }, other: { format: 'uuid' } } });
  expect(read).toMatchObject({ name: 'calls t (2)', arguments: { uri: 'order://{{id}}' }, expect: { id: '{{id}}' } });
});

test('an id in plain text is captured by a pattern that finds it among others', () => {
  const list = (ids) => ids.map((id) => `Made ${id}.`).join('\n');
  const [first, second] = [1, 2].map(() => [randomUUID(), randomUUID(), randomUUID()]);
  const [made] = written([{ result: text(list(first)) }, { args: { id: first[2] } }]);
  expect(new RegExp(made.capture.id.pattern).exec(list(second))[1]).toBe(second[2]);
});

test('a small number is captured when it differs on a second server, and only for an id', () => {
  const [made, used] = written([{ result: json({ id: 7 }), again: json({ id: 8 }) }, { args: { id: 7, copies: 7 } }]);
  expect([made.capture, used.arguments]).toEqual([{ id: 'id' }, { id: '{{id}}', copies: 7 }]);
  const [same] = written([{ result: json({ id: 7 }), again: json({ id: 7 }) }, { args: { id: 7 } }]);
  expect(same.capture).toBeUndefined();
});

const spellings = (date) => [
  ...['toISOString', 'toString', 'toDateString', 'toUTCString', 'toLocaleString', 'getTime'].map((way) => date[way]()),
  ...['en-US', 'en-GB'].map((locale) => date.toLocaleDateString(locale, { dateStyle: 'full' })),
  date.toLocaleDateString('de-DE'),
  date.toISOString().slice(0, 10),
];
const later = spellings(new Date(Date.now() + 40.3 * 864e5));

test.each([
  ...spellings(new Date()).map((now, index) => [now, later[index]]),
  [hostname(), 'elsewhere'],
  [`${homedir()}/notes`, '/Users/someone/notes'],
  ['pid 4711', 'pid 5'],
  ['https://errors.pydantic.dev/2.9/v/missing', 'https://errors.pydantic.dev/2.14/v/missing'],
  ['sk-12345678abc', 'another'],
])('%s is loose, and the text around it is pinned', (now, then) => {
  const pattern = new RegExp(written([{ result: text(`It is ${now}, friend`) }])[0].expect.$text.pattern);
  expect(`It is ${then}, friend`).toMatch(pattern);
  expect(`It is ${then}, foe`).not.toMatch(pattern);
});

test('a date long past stays pinned', () => {
  expect(written([{ result: text('Born 1775-12-16') }])[0].expect).toBe('Born 1775-12-16');
});

test("the workspace's path is its variable, and a server's braces are not", () => {
  const calls = [{ args: { path: '/w/one/a' }, result: json({ path: '/w/one/a', said: 'a {{workspace}}' }) }];
  expect(written(calls, { world: worldAt('/w/one') })[0]).toMatchObject({
    arguments: { path: '{{workspace}}/a' },
    expect: { path: '{{workspace}}/a', said: { pattern: '^a \\{\\{workspace\\}\\}$' } },
  });
});

test('a secret in an argument is masked, and the test says why it is skipped', () => {
  const [only] = written([{ args: { key: 'sk-12345678abc' }, result: text('ok') }]);
  expect(only).toMatchObject({ arguments: { key: '***' }, skip: expect.stringMatching(/held a secret/) });
});

test("a server's environment is not pinned", () => {
  const [only] = written([{ result: json({ PORT: '3901', MCP_JEST_SERVER: '25369.1' }) }]);
  expect(only.expect).toEqual({ $type: 'object' });
});

test('a huge reply gets a short expectation', () => {
  const rows = Array.from({ length: 5000 }, (_, n) => ({ n, note: 'word '.repeat(200) }));
  const [only] = written([{ result: json({ total: 5000, rows }) }]);
  expect(only.expect).toMatchObject({ total: 5000, rows: { length: 5000 } });
  expect(JSON.stringify(only).length).toBeLessThan(1000);
});

test('whatever is said, the test loads with no warning and passes on its own reply', async () => {
  const syntax = ['type', 'not', 'present', 'allOf', 'pattern', 'matcher', 'error', 'isError', 'content', 'length'];
  const odd = [
    '$text',
    '$.a',
    '$[',
    '{{workspace}}',
    '{{ shelf }}',
    '{{shelv}}',
    `\${HOME}`,
    '{',
    '(',
    '1a',
    'no',
    '$CI',
  ];
  const word = fc.oneof(fc.constantFrom(...syntax, ...odd, 'string'), fc.string({ unit: 'grapheme' }), fc.uuid());
  const words = fc.oneof(
    word,
    fc.array(word).map((all) => all.join('')),
  );
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(words, fc.integer(), fc.boolean(), fc.constant(null)),
      fc.array(tie('value'), { maxLength: 12, size: 'max' }),
      fc.dictionary(word, tie('value'), { maxKeys: 3, noNullPrototype: true }),
    ),
  }));
  const samples = fc.sample(fc.tuple(words, fc.oneof(words.map(text), value.map(json)), fc.boolean()), {
    seed: 1,
    numRuns: 400,
  });
  const variables = { shelf: 'fiction' };
  const writer = new SuiteWriter({ secrets: new Secrets(), variables: new Map(Object.entries(variables)) });
  for (const [name, reply, isError] of samples) {
    const result = { ...reply, isError };
    writer.add({ name: `calls ${name}`, call: { tool: 'answer', arguments: { result } }, views: seen(result) });
  }
  for (const skip of odd) writer.add({ name: 'skipped', call: { tool: 'answer' }, keys: { skip } });
  const report = await project({
    'suite.json': writer.parts({ server: scripted, variables, workspace: {} }).join(''),
  }).report();
  expect(report.tests.flatMap(({ failures }) => failures)).toEqual([]);
  expect(report.statuses).toEqual([...samples.map(() => 'passed'), ...odd.map(() => 'skipped')]);
  expect(report.suites[0].warnings).toEqual([]);
});
