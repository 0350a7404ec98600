// How many calls a second fuzz makes, beside a client that makes as many and checks nothing.
import { alternate, inRepo, node, OURS, ratio, server, timeOf } from './harness.js';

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
