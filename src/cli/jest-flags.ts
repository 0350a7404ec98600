// Jest's flags, each with our way to do the same. They are only ever advice.
import { PROGRAM } from '../text/program.js';
import { commandLine } from '../text/shell.js';

/** `value` is the word that was given with the flag, if any. */
type Advice = (value: string | undefined) => string;

const write =
  (flag: string): Advice =>
  () =>
    `Write ${flag}`;

const withValue =
  (flag: string, example: string): Advice =>
  (value = example) =>
    `Write ${flag} ${commandLine([value])}`;

/** Jest's pattern is a regex that ignores case. */
const filter: Advice = (value = 'text') =>
  `Write --filter ${commandLine([/[\\^$*+?()[\]{}|]/.test(value) ? `/${value}/i` : value])}`;

const ADVICE: [flags: string, advice: Advice][] = [
  ['-t --testNamePattern --grep -g', filter],
  ['-i --runInBand', write('--jobs 1')],
  ['--maxWorkers --maxConcurrency', (value = '') => `Write --jobs ${/^\d+$/.test(value) ? value : 2}`],
  ['--testTimeout', withValue('--timeout', '1m')],
  ['--updateSnapshot --update', write('--update-snapshots')],
  ['--watchAll', write('--watch')],
  ['--onlyFailures', write('--failed')],
  ['--listTests', write('--list')],
  ['--collectCoverage', write('--coverage')],
  ['--silent', write('--quiet')],
  ['-b', write('--bail')],
  ['-e --expand', write('--verbose')],
  ['--reporters', (value = 'junit') => `Write --reporter ${commandLine([value.replace(/^jest-|-actions$/g, '')])}`],
  ['--outputFile', (value = 'report.json') => `Write --reporter ${commandLine([`json=${value}`])}`],
  [
    '--testPathPattern --testPathPatterns --runTestsByPath --testMatch',
    () => `Name the files, folders or globs with no flag, as in: ${PROGRAM} tests/books.mcp.json`,
  ],
  ['--onlyChanged --changedSince --findRelatedTests', () => '--watch runs again what a change to a file affects.'],
  ['--forceExit --detectOpenHandles', () => 'Remove it: a run always stops its servers and exits.'],
  ['--passWithNoTests', () => 'Remove it: a run with no test is always an error.'],
  [
    '--inspect --inspect-brk --inspect-wait',
    () => `Give it to the server, as in: ${PROGRAM} -- node --inspect-brk server.js`,
  ],
];

const fold = (flag: string) => (flag.startsWith('--') ? flag.toLowerCase().replace(/\b-/g, '') : flag);

export const adviceForJestFlag = (flag: string, value: string | undefined): string | undefined =>
  ADVICE.find(([flags]) => flags.split(' ').some((each) => fold(each) === fold(flag)))?.[1](value);
