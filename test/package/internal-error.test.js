import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inRepo, project } from '../support/project.js';

test('an internal error prints a stack with the names and lines of the source', async () => {
  const files = project({
    'suite.yaml': 'tests: []',
    'break.cjs': `const { map } = Array.prototype;
      Array.prototype.map = function (change) {
        if (new Error().stack.split('\\n')[2].includes('parseSource')) throw new Error('planted');
        return map.call(this, change);
      };`,
  });
  const { stderr } = await files.run(2, ['suite.yaml'], { NODE_OPTIONS: '--require ./break.cjs' });
  expect(stderr).toContain('Error: planted');
  expect(stderr).not.toContain('cli.cjs');
  const [, line] = /at parseSource \(src\/files\/source\.ts:(\d+):\d+\)/.exec(stderr);
  expect(readFileSync(inRepo('src/files/source.ts'), 'utf8').split('\n')[line - 1]).toContain('.map(');
});

test('so does one in the bundle that is loaded on first use', async () => {
  const files = project({
    'break.cjs': `const { map } = Array.prototype;
      Array.prototype.map = function (change) {
        if (new Error().stack.split('\\n')[2].includes('cli-rest')) throw new Error('planted');
        return map.call(this, change);
      };`,
  });
  const { stderr } = await files.run(2, ['validate'], { NODE_OPTIONS: '--require ./break.cjs' });
  expect(stderr).toMatch(/Error: planted\n.*\n.*src\/[\w/-]+\.ts:\d+/);
  expect(stderr).not.toContain('cli-rest.cjs');
});
