import { expect, test } from 'vitest';
import { COMMANDS, spelling } from '../../src/cli/flags.ts';
import { helpFor } from '../support/help.js';

test.each(Object.keys(COMMANDS))('the help of %s lists each of its flags once', (name) => {
  const listed = helpFor(name).match(/^ {2}-\S+( \S+)*/gm);
  const wanted = [...new Set([...COMMANDS[name].flags, 'help'])].map((flag) => `  ${spelling(flag)}`);
  expect(listed.toSorted()).toEqual(wanted.toSorted());
});

test("Aegis's flags come last", () => {
  const groups = helpFor('run')
    .split('\n\n')
    .filter((section) => /^ {2}-/m.test(section));
  expect(groups.at(-1)).toMatch(/^For scripts written for MCP Aegis:\n {2}--errors-only/);
});
