// How many calls a second fuzz makes, beside a client that makes as many and checks nothing.
// Then how long a whole run takes on a tool that crashes, and how often it starts the server.
import { statSync } from 'node:fs';
import { alternate, inRepo, median, ms, node, OURS, ratio, save, server, timeOf } from './harness.js';

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
const RUNS = 10_000;

const FUZZ = [
  OURS,
  'fuzz',
  '--json',
  '--tool',
  'add',
  '--seed',
  '1',
  '--runs',
  `${RUNS}`,
  '--',
  server.command,
  ...server.args,
];
const [{ calls }] = JSON.parse(node(FUZZ).stdout).tools;
const [ours, floor] = alternate(ROUNDS, [timeOf(FUZZ), timeOf([inRepo('bench/floor.js'), `${calls}`])]);
const perSecond = (ms) => Math.round((calls / ms) * 1000);
console.log(
  `fuzz, ${calls} calls: ${perSecond(ours)} calls a second, the floor ${perSecond(floor)}, time ratio ${ratio(ours, floor)}`,
);

function fuzzCrashing(tool) {
  const startsFile = save('starts', '');
  const crashing = [process.execPath, inRepo('bench/crashing-server.js'), startsFile];
  const run = node([OURS, 'fuzz', '--json', '--tool', tool, '--seed', '1', '--', ...crashing], {}, [1]);
  return { ms: run.ms, starts: statSync(startsFile).size, input: JSON.parse(run.stdout).findings[0].arguments };
}

for (const tool of ['long_text', 'large_number', 'two_fields']) {
  const runs = Array.from({ length: ROUNDS }, () => fuzzCrashing(tool));
  const [{ starts, input }] = runs;
  const time = ms(median(runs.map((run) => run.ms)));
  console.log(`crash on ${tool}: ${time}, ${starts} starts, shrunk to ${JSON.stringify(input).length} characters`);
}
