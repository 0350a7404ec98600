// What a suite says but cannot mean: an idle ignoreCase, a mistyped variable, ${NAME}, and a skip that is no reason.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: suites hold this text
import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { answering, json, scripted, suite, text } from '../support/suites.js';

const VALUE = 'value-of-shop-id';
const saying = (words, more) => answering(text(words), more);
const people = (expect) => answering(json([{ name: 'Ada' }]), { expect });
const folder = { variables: { folder: 'a' } };

async function run(files, args = ['suite.json']) {
  const report = await project(files).report(args, { SHOP_ID: VALUE });
  return { ...report, stdout: report.run.output, warnings: report.suites[0].warnings };
}

const runTests = (tests, more) =>
  run({
    'suite.json': suite(
      tests.map((each, index) => ({ name: `test ${index}`, ...each })),
      more,
    ),
    'setup.js': "module.exports = () => ({ variables: { shelf: 'a' } });",
  });

test.each([
  [/no effect on a "contains"/, [people({ not: { contains: { name: 'ADA' }, ignoreCase: true } })]],
  [/no text is compared/, [people({ $json: [{ name: { not: { equals: 5, ignoreCase: true } } }] })]],
  [
    /no effect on the "not"/,
    [saying('ok error', { expect: { contains: 'OK', not: { contains: 'ERROR' }, ignoreCase: true } })],
  ],
  [/Did you mean \{\{folder\}\}/, [saying('{{foldr}}/out')], folder],
  [/Did you mean \{\{folder\}\}/, [saying('{{foldr}}', { each: [{ folder: 1 }, { folder: 2 }] })]],
  [/Did you mean \{\{order\}\}/, [saying('a', { capture: { order: '$text' } }), saying('{{ordre}}')]],
  [/Did you mean \{\{shelf\}\}/, [saying('{{shelf}} {{shlf}}')], { setup: './setup.js' }],
  [/captured only later/, [saying('{{order}}'), saying('a', { capture: { order: '$text' } })]],
  [/takes no path/, [saying('{{folder.name}}')], folder],
  [/Write \{\{folder\}\}/, [saying('{{  folder  }}')], folder],
  [/Write \{\{folder\}\}/, [saying('a', { expect: { not: '${folder}' } })], folder],
  [/\$\{SHOP_ID\} is plain text/, [saying('a', { expect: { not: { contains: '${SHOP_ID}' } } })]],
  [/\$\{env:SHOP_ID\} is plain text/, [saying('a', { stderr: { not: { contains: '${env:SHOP_ID}' } } })]],
  [/\$\{SHOP_ID\} is plain text/, [saying('a', { expect: { not: '{{id}}' } })], { variables: { id: '${SHOP_ID}' } }],
  [/\$\{SHOP_ID\} is plain text/, [people({ "$[?@.name == '${SHOP_ID}']": { present: false } })]],
  [
    /\$\{MODE\} is plain text/,
    [saying('a', { expect: { not: '${MODE}' } })],
    { server: { ...scripted, env: { MODE: 'a' } } },
  ],
  [/"skip" is the text "no"/, [saying('a'), saying('b')], { defaults: { skip: 'no' } }],
  [/"skip" is the text "false"/, [saying('a', { skip: '{{off}}', each: [{ off: 'false' }] })]],
])('one warning: %s %#', async (warning, tests, more) => {
  const { warnings, statuses, stdout } = await runTests(tests, more);
  expect(warnings).toEqual([expect.stringMatching(warning)]);
  expect(new Set(statuses)).toEqual(new Set(['passed']));
  expect(stdout).not.toContain(VALUE);
});

test('no warning for what is meant', async () => {
  const { warnings, statuses } = await runTests(
    [
      people({ contains: { name: { equals: 'ADA', ignoreCase: true } } }),
      people({ enum: [[{ name: 'ADA' }]], ignoreCase: true }),
      people({ not: { contains: { name: { equals: '{{to}}', ignoreCase: true } } } }),
      saying('Hello {{customer}} in {{folder}} and {{folders}}'),
      saying('${SHOP_ID}', { expect: '${SHOP_ID}' }),
      saying('a', { expect: { not: '${NOT_SET_ANYWHERE}' } }),
      answering({ ...text('a'), _meta: { sent: '${SHOP_ID}' } }, { expect: { not: '${SHOP_ID}' } }),
    ],
    { variables: { folder: 'a', folders: '{{folders}}', to: 5 } },
  );
  expect(warnings).toEqual([]);
  expect(new Set(statuses)).toEqual(new Set(['passed']));
});

test('a ${NAME} that must be there fails, and says why', async () => {
  const { tests, stdout } = await runTests([saying('a', { expect: '${SHOP_ID}' })]);
  expect(tests[0].failures[0].mend).toMatch(/expanded only in "server"/);
  expect(stdout).not.toContain(VALUE);
});

test('only a reason skips', async () => {
  const words = ['no', 'False', 'off', '0', ' ', 'no network here', 'needs ${TOKEN}', 'true'];
  const rows = [false, null, '', true, 'too slow'].map((off) => ({ off }));
  const { statuses, warnings } = await runTests([
    ...words.map((skip) => saying('a', { skip })),
    saying('a', { skip: '{{off}}', each: rows }),
  ]);
  expect(statuses.map((status) => status[0]).join('')).toBe('pppppssspppss');
  expect(warnings).toHaveLength(5);
});

test.each(['{{skip}}', '${SKIP}', '${SKIP:-false}', '$CI', '${{ env.SKIP }}', '!{{folder}}', '{{folder}} == b'])(
  'skip: %s is refused',
  async (skip) => {
    const { output } = await project({ 'suite.json': suite([saying('a', { skip })], folder) }).run(2);
    expect(output).toMatch(/would always skip the test/);
  },
);

test.each([
  [
    'a short spec',
    'tests:\n- {name: a, tool: answer, params: {result: {content: []}}, expect: {status: success}, skip: no}',
  ],
  [
    'an Aegis file',
    'description: a\ntests:\n- {it: a, request: {jsonrpc: "2.0", id: 1, method: ping}, expect: {}, skip: no}',
  ],
])('skip: no in %s', async (_name, content) => {
  const { warnings, statuses } = await run({ 'mcp-jest.config.json': { server: scripted }, 'a.yaml': content }, [
    'a.yaml',
  ]);
  expect(warnings).toEqual([expect.stringMatching(/"skip" is the text "no"/)]);
  expect(statuses).toEqual(['passed']);
});

test("${NAME} in a short spec's not_contains", async () => {
  const params = { result: text('a') };
  const spec = { tests: [{ name: 'a', tool: 'answer', params, expect: { not_contains: '${SHOP_ID}' } }] };
  const { warnings } = await run({ 'mcp-jest.config.json': { server: scripted }, 'a.yaml': spec }, ['a.yaml']);
  expect(warnings).toEqual([expect.stringMatching(/is plain text/)]);
});
