import assert from 'node:assert/strict';
import { test } from 'node:test';
import { crlf, mirror, project, suite } from '../support/project.js';

const MODULES = {
  'even.mjs': 'export default (value) => value % 2 === 0;\n',
  'even.cjs': 'module.exports = (value) => value % 2 === 0;\n',
  'even.ts': "import { TWO } from './two';\nexport default (value: number): boolean => value % TWO === 0;\n",
};

test('ESM, CommonJS and TypeScript matchers load by relative and absolute Windows paths', () => {
  const folder = project({ 'my #1 matchers/two.ts': 'export const TWO: number = 2;' });
  const paths = Object.entries(MODULES).flatMap(([name, source]) => {
    const file = `my #1 matchers\\${name}`;
    folder.write({ [file]: crlf(source) });
    return [`.\\${file}`, folder.path(file)];
  });
  const matchers = Object.fromEntries(paths.map((path, index) => [`even${index}`, path]));
  const tests = Object.keys(matchers).flatMap((matcher) =>
    [2, 3].map((count) => mirror(`${matcher} of ${count}`, { count }, { expect: { count: { matcher } } })),
  );
  const { statuses } = folder.write({ 'suite.json': suite(tests, { matchers }) }).report(1);
  assert.deepEqual(
    statuses,
    paths.flatMap(() => ['passed', 'failed']),
  );
});

test('a missing module with backslashes is explained as a path', () => {
  const folder = project({ 'suite.json': suite([{ tool: 'answer' }], { matchers: { even: '.\\lib\\even.js' } }) });
  assert.match(folder.run(2).stderr, /was not found[\s\S]*A path is relative to the file/);
});
