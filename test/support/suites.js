// Short ways to write suites for the scripted server.
import { beforeAll, describe, expect, test } from 'vitest';
import { inRepo, project } from './project.js';

export const scripted = { command: process.execPath, args: [inRepo('test/servers/scripted.js')] };
export const suite = (tests, more = {}) => ({ server: scripted, ...more, tests });

export const text = (value) => ({ content: [{ type: 'text', text: value }] });
export const json = (value) => text(JSON.stringify(value));

/** A test to which the server gives this result. */
export const answering = (result, more = {}) => ({ tool: 'answer', arguments: { result }, ...more });

/**
 * Runs rows of [name, verdict, test] in order as one suite. A verdict is 'passed', 'skipped',
 * or a regex that the failures of a failed test must match.
 */
export function verdicts(title, rows, more = {}, files = {}) {
  describe(title, () => {
    let report;
    beforeAll(async () => {
      const tests = rows.map(([name, , body]) => ({ name, ...body }));
      report = await project({ ...files, 'suite.json': suite(tests, more) }).report();
    });
    for (const [name, verdict] of rows) {
      test(name, () => {
        const { status, failures } = report.tests.find((each) => each.name === name);
        const said = failures
          .map(({ path, message, mend }) => `${path ? `${path}: ` : ''}${message} ${mend ?? ''}`)
          .join('\n');
        expect(status, said).toBe(verdict instanceof RegExp ? 'failed' : verdict);
        if (verdict instanceof RegExp) expect(said).toMatch(verdict);
      });
    }
  });
}
