import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { answering, json, suite, verdicts } from '../support/suites.js';

const on = (value, rule, more) => answering(json({ value }), { expect: { value: rule }, ...more });
const IS_ONE = '(value) => value === 1';

const MODULES = {
  'plain.js': `export default ${IS_ONE};`,
  'common.js': `const { ok } = require('node:assert'); ok(__dirname); module.exports = ${IS_ONE};`,
  'compiled.cjs': `Object.defineProperty(exports, '__esModule', { value: true }); exports.default = ${IS_ONE};`,
  'typed.ts': "import { ONE } from './one'; export default (value: unknown): boolean => value === ONE;",
  'named.mjs#isOne': `export const isOne = async ${IS_ONE};`,
  'named.cjs#isOne': `module.exports = { ['is' + 'One']: ${IS_ONE} };`,
};

verdicts(
  'module formats',
  [...Object.keys(MODULES), 'team.isOne'].flatMap((name) => [
    [`${name}, right`, 'passed', on(1, { matcher: name })],
    [`${name}, wrong`, /2 does not match/, on(2, { matcher: name })],
  ]),
  {
    matchers: {
      ...Object.fromEntries(Object.keys(MODULES).map((name) => [name, `./${name}`])),
      team: '@team/matchers',
    },
  },
  {
    ...Object.fromEntries(Object.entries(MODULES).map(([name, code]) => [name.replace(/#.*/, ''), code])),
    'package.json': { type: 'module' },
    'one.ts': 'export const ONE: number = 1;',
    'node_modules/@team/matchers/package.json': { name: '@team/matchers', main: 'lib.js' },
    'node_modules/@team/matchers/lib.js': `exports.isOne = ${IS_ONE};`,
  },
);

const LIBRARY = `module.exports = {
  email: () => true,
  detailed: () => ({ matches: false, message: 'too odd', expected: 'even', received: 3, errors: ['one detail'] }),
  truthy: () => 1,
  spins() { for (;;); },
  mutates(value, options, context) { value.n = 0; options.deep.n++; context.result.content = []; return options.deep.n === 2; },
  sees: (value, options, context) => context.path === 'value[0]' && context.result.content.length === 1 && JSON.stringify(options) === '{}',
  delegates: async (value, options, context) => context.match(value, { matcher: 'slow' }),
  slow: (value) => new Promise((resolve) => setTimeout(resolve, 5, value === 1)),
  waits: (value, options, { signal }) => new Promise(() => signal.addEventListener('abort', () => { globalThis.wasAborted = true; })),
  wasAborted: () => globalThis.wasAborted === true,
  exits() { try { process.exit(0); } catch {} return true; },
  throwsLater: () => new Promise((resolve) => setTimeout(() => { setTimeout(resolve, 5, true); throw new Error('from a timer'); })),
  lingers() { setInterval(() => {}, 1000); console.log('noise'); process.stdout.write('more noise'); return true; },
};`;

verdicts(
  'what a matcher may do',
  [
    ["a user's replaces a built-in", 'passed', on(1, { matcher: 'email' })],
    ['its words are shown', /detailed: too odd one detail/, on(3, { matcher: 'detailed' })],
    ['truthy is not true', /"truthy" returned 1/, on(1, { matcher: 'truthy' })],
    ['a broken branch fails a oneOf', /"truthy" returned 1/, on(1, { oneOf: [{ matcher: 'truthy' }, 1] })],
    ['a loop is stopped', /"spins" did not finish/, on(1, { matcher: 'spins' }, { timeout: 1000 })],
    [
      'it gets copies',
      'passed',
      answering(json({ value: { n: 1 } }), {
        expect: {
          value: { allOf: [{ matcher: 'changer' }, { matcher: 'changer' }, { n: 1 }] },
          content: { length: 1 },
        },
      }),
    ],
    ['its context', 'passed', on([1], [{ matcher: 'sees' }])],
    ['context.match, right', 'passed', on([2, 1], { unordered: [{ matcher: 'delegates' }, 2] })],
    ['context.match, wrong', /slow: 2 does not match/, on(2, { matcher: 'delegates' })],
    ['a promise that never settles', /"waits" did not finish/, on(1, { matcher: 'waits' }, { timeout: 1000 })],
    ['is told by its signal', 'passed', on(1, { matcher: 'wasAborted' })],
    ['ending the process', /process.exit\(0\)/, on(1, { matcher: 'exits' })],
    ['throwing from a timer', /from a timer/, on(1, { matcher: 'throwsLater' })],
    ['printing, and leaving a handle open', 'passed', on(1, { matcher: 'lingers' })],
  ],
  { matchers: ['./library.js', { changer: { module: './library.js#mutates', options: { deep: { n: 1 } } } }] },
  { 'library.js': LIBRARY },
);

test.each([
  [{ a: './absent.js' }, /"\.\/absent\.js" was not found/],
  [{ a: 'absent-package' }, /npm install --save-dev absent-package"/],
  [{ a: './one.js#isOen' }, /Did you mean "isOne"/],
  [{ a: './throws.js' }, /failed to load: no database/],
  [{ a: './exits.js' }, /process\.exit/],
  [{ a: './empty.js' }, /exports no matcher/],
  [['./one.js', './other.js'], /"isOne" also comes from "\.\/one\.js"/],
])('matchers %j are a load error', async (matchers, cause) => {
  const library = `exports.isOne = ${IS_ONE};`;
  const modules = {
    'one.js': library,
    'other.js': library,
    'throws.js': 'throw new Error("no database")',
    'exits.js': 'process.exit(0)',
    'empty.js': '',
  };
  const { stderr } = await project({ ...modules, 'suite.json': suite([{ tool: 'answer' }], { matchers }) }).run(2);
  expect(stderr).toMatch(/suite\.json:\d+:\d+/);
  expect(stderr).toMatch(cause);
});

test.each([[['./absent.js']], [{ acme: './absent.js' }]])(
  'a use of the missing %j is no second error',
  async (matchers) => {
    const tests = [on(1, { matcher: 'isOne' }), on(1, { matcher: 'acme.isOne' })];
    const { stderr } = await project({ 'suite.json': suite(tests, { matchers }) }).run(2);
    expect(stderr).toContain('was not found');
    expect(stderr).not.toContain('Unknown matcher');
  },
);

const withSetup = (body, tests) =>
  project({
    'setup.js': `module.exports = async () => { ${body} };`,
    'suite.json': suite(tests, { setup: './setup.js' }),
  });

test('setup gives variables and an environment, and its teardown runs after failures', async () => {
  const teardown = "() => require('fs').writeFileSync('torn-down', '')";
  const files = withSetup(`return { variables: { city: 'Oslo' }, env: { CITY: 'Oslo' }, teardown: ${teardown} };`, [
    { name: 'a', tool: 'env', arguments: { name: 'CITY' }, expect: { value: '{{city}}' } },
    { name: 'b', tool: 'env', arguments: { name: 'CITY' }, expect: { value: '{{town}}' } },
  ]);
  expect((await files.report()).statuses).toEqual(['passed', 'failed']);
  expect(files.files()).toContain('torn-down');
});

test.each([
  ["throw new Error('no database');", /setup threw: no database/],
  ['return { matcherOption: {} };', /Did you mean "matcherOptions"/],
  ['return { matcherOptions: { emial: {} } };', /unknown matcher "emial"/],
  ["return { teardown() { throw new Error('stuck'); } };", /teardown threw: stuck/],
])('a setup that does `%s` fails the run', async (body, cause) => {
  expect((await withSetup(body, [{ tool: 'answer' }]).run(1)).stdout).toMatch(cause);
});
