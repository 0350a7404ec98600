// Reads the world's keys as a suite's loader does, for tests that need no server.
import { compileExpectation, refuse } from '../../src/expect/compile.ts';
import { sourceOfValue } from '../../src/files/source.ts';
import { placeholdersIn } from '../../src/json/template.ts';

const matchers = new Map();

export const matchContext = () => ({ deadline: performance.now() + 60_000, matchers });

/** A value as if it were written in a suite in this folder. */
export const written = (value, folder = '.') => ({
  value,
  location: { source: sourceOfValue(`${folder}/suite.json`, value), path: [] },
});

export function keyReader(known = {}, pending = []) {
  const variables = new Map(Object.entries(known));
  return {
    variables,
    isPending: (text) => [...placeholdersIn(text)].some((name) => pending.includes(name)),
    problems: [],
    warnings: [],
    expectation: (source) => compileExpectation(source, { matchers, variables }, refuse),
  };
}

export const said = (list) =>
  list.map(({ path, message, mend }) => `${path ? `${path}: ` : ''}${message} ${mend ?? ''}`).join('\n');

export const nodeScript = (script, ...args) => [process.execPath, '-e', script, ...args];
