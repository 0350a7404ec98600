// npm run bench:busy -- [trials] [a regex for the rows]: how often --against and --baseline cry wolf on a busy machine,
// and how often they catch a slowdown.
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { inRepo, machine, median, node, OURS, save } from './harness.js';

const TRIALS = Number(process.argv[2] ?? 100);
const OTHER_JOBS = 6;
const CHANGES = { unchanged: 1, '30% slower': 1.3, '15% slower': 1.15 };

const stdio = { command: process.execPath, args: ['server.mjs'] };
const http = { ...stdio, env: { PORT: '{{port}}' }, url: 'http://127.0.0.1:{{port}}/mcp' };

function run(...flags) {
  const { stdout, ms } = node([OURS, 'suite.json', '--json', ...flags], {}, [0, 1]);
  const [test] = JSON.parse(stdout).suites[0].tests;
  if (!test.performance) throw new Error(stdout);
  return { ...test.performance, hasFailed: test.status === 'failed', ms };
}

function prepare(server, steps, slowdown) {
  const source = readFileSync(inRepo('bench/working-server.js'), 'utf8');
  for (const folder of ['.', 'base']) save(`${folder}/server.mjs`, source);
  save('base/steps', String(steps));
  save('steps', String(Math.round(steps * slowdown)));
  save('suite.json', { server, tests: [{ tool: 'work', performance: { warmup: 10, iterations: 50 } }] });
}

function against(server, steps, slowdown) {
  prepare(server, steps, slowdown);
  return run('--against', 'base');
}

/** A new baseline each time, since a lucky or unlucky one is part of the noise. */
function baseline(server, steps, slowdown) {
  prepare(server, steps, 1);
  run('--save-baseline', 'baseline.json');
  prepare(server, steps, slowdown);
  return run('--baseline', 'baseline.json');
}

/** Measured before the other jobs start. */
function stepsPerMs() {
  const steps = 5_000_000;
  prepare(stdio, steps, 1);
  return steps / run().timing.min;
}

const ROWS = [
  ['--against, 5 ms, stdio', against, stdio, 5],
  ['--baseline, 5 ms, stdio', baseline, stdio, 5],
  ['--against, 1 ms, stdio', against, stdio, 1],
  ['--against, 5 ms, HTTP', against, http, 5],
].flatMap(([name, measure, server, workMs]) =>
  Object.entries(CHANGES).map(([change, slowdown]) => ({
    name: `${name}, ${change}`,
    measure,
    server,
    workMs,
    slowdown,
  })),
);

function figuresOf(results) {
  const failed = results.filter(({ hasFailed }) => hasFailed).length;
  const undecided = results.filter(({ against }) => against?.verdict === 'undecided').length;
  return `${failed} of ${TRIALS} | ${undecided} | ${(median(results.map(({ ms }) => ms)) / 1000).toFixed(1)} s`;
}

const speed = stepsPerMs();
const jobs = Array.from({ length: OTHER_JOBS }, () => spawn(process.execPath, [inRepo('bench/bursts.js')]));
try {
  console.log(`${machine}, beside ${OTHER_JOBS} other jobs\n`);
  console.log('| | Failed | Undecided | Median time of a run |\n| --- | ---: | ---: | ---: |');
  const wanted = new RegExp(process.argv[3] ?? '');
  for (const { name, measure, server, workMs, slowdown } of ROWS.filter((row) => wanted.test(row.name))) {
    const results = Array.from({ length: TRIALS }, () => measure(server, Math.round(workMs * speed), slowdown));
    console.log(`| ${name} | ${figuresOf(results)} |`);
  }
} finally {
  for (const job of jobs) job.kill();
}
