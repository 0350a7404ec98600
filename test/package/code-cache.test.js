import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { answering, suite, text } from '../support/suites.js';

/** Says on stderr what became of the cache. V8 leaves `cachedDataRejected` unset when it was offered none. */
const SPY = `const vm = require('node:vm');
vm.Script = class extends vm.Script {
  constructor(code, options) {
    super(code, options);
    if (options?.filename?.endsWith('cli.cjs')) console.error('rejected:', this.cachedDataRejected);
  }
};`;
const pretend = (name, value) => `Object.defineProperty(process, '${name}', { value: ${value} });`;

test.each([
  ['the Node.js that made the code cache runs from it', '', false],
  ['another version runs without it', pretend('version', "'v20.19.0'"), undefined],
  ['another processor runs without it', pretend('arch', "'mips'"), undefined],
  ['another build of the same version runs without it', pretend('execPath', '__filename'), undefined],
])('%s', async (_, pretence, rejected) => {
  const files = project({ 'spy.cjs': pretence + SPY, 'suite.json': suite([answering(text('a'), { expect: 'a' })]) });
  const { stderr } = await files.run(0, ['suite.json'], { NODE_OPTIONS: '--require ./spy.cjs' });
  expect(stderr).toBe(`rejected: ${rejected}\n`);
});
