import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { stdio } from '../support/servers.js';

const ROOT = 'file:///books';
const call = (name, wanted, more) => ({ name, tool: 'roots', client: { roots: [ROOT] }, expect: wanted, ...more });
const run = (...tests) => project({ 'suite.json': { server: stdio('late-roots'), tests } }).report();

test('a server may ask for roots after the call, and has them for the next test', async () => {
  const { statuses } = await run(call('before', 'none'), call('after', ROOT));
  expect(statuses).toEqual(['passed', 'passed']);
});

test('a call that needed the roots says that they came late, and its advice works', async () => {
  const { tests } = await run(call('needs them', ROOT));
  const { message, mend } = tests[0].failures.at(-1);
  expect(message).toMatch(/asked for roots only after/);
  const advised = JSON.parse(`{${/"retry".*}/.exec(mend)}}`);
  expect((await run(call('needs them', ROOT, advised))).statuses).toEqual(['passed']);
});

test('new roots that the server never asks for still fail', async () => {
  const { tests } = await run(call('first', 'none'), call('second', ROOT, { client: { roots: ['file:///other'] } }));
  expect(tests[1].failures).toMatchObject([{ message: 'unused answer: the server never asked for roots' }]);
});
