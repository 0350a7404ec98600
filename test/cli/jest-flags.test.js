import { expect, test } from 'vitest';
import { parseArguments } from '../../src/cli/parse.ts';

function adviceFor(words) {
  try {
    parseArguments(words);
  } catch (error) {
    return error.problems[0].mend;
  }
}

test.each([
  [['-t', 'adds a book'], { filter: 'adds a book' }],
  [['-t=adds'], { filter: 'adds' }],
  [['--testNamePattern=^adds'], { filter: '/^adds/i' }],
  [['--runInBand'], { jobs: 1 }],
  [['--run-in-band'], { jobs: 1 }],
  [['-i', 'suite.json'], { jobs: 1 }],
  [['--maxWorkers', '3'], { jobs: 3 }],
  [['--testTimeout=5000'], { timeout: '5000' }],
  [['--updateSnapshot'], { updateSnapshots: [true] }],
  [['--watchAll'], { watch: true }],
  [['--onlyFailures'], { failed: true }],
  [['--listTests'], { list: true }],
  [['--silent'], { quiet: true }],
  [['--reporters=jest-junit'], { reporter: ['junit'] }],
  [['--outputFile', 'out.json'], { reporter: ['json=out.json'] }],
])('%j leads to our flag', (words, flags) => {
  const suggested = /^Write (.*)$/.exec(adviceFor(words))[1].match(/"[^"]*"|\S+/g);
  expect(parseArguments(suggested.map((word) => word.replaceAll('"', ''))).flags).toEqual(flags);
});

test.each([[[]], [['test']], [['missing.json']], [['*.mcp.*']], [['--bail']], [['qa']]])(
  '-t is still --timing before %j',
  (words) => expect(parseArguments(['-t', ...words]).flags.timing).toBe(true),
);
