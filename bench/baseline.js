// npm run bench:baseline: how often --baseline cries wolf, and how often it catches a server that is 50% slower.
import { machine, node, OURS, save, server } from './harness.js';

const TRIALS = Number(process.argv[2] ?? 200);

console.log(`${machine}\n`);
console.log('| Work in a call | Iterations | False alarms | Slowdowns caught |\n| ---: | ---: | ---: | ---: |');
for (const [workMs, iterations] of [
  [1, 30],
  [5, 30],
  [0, 200],
]) {
  const suite = save('suite.json', {
    server,
    tests: [{ name: 'works', tool: 'work', performance: { warmup: 10, iterations } }],
  });
  const fails = (ms) => node([OURS, suite, '--baseline', 'baseline.json'], { WORK_MS: ms }, [0, 1]).status;
  let [alarms, caught] = [0, 0];
  for (let trial = 0; trial < TRIALS; trial++) {
    // A new baseline each time, since a lucky or unlucky one is part of the noise.
    node([OURS, suite, '--save-baseline', 'baseline.json'], { WORK_MS: workMs });
    alarms += fails(workMs);
    if (workMs > 0) caught += fails(1.5 * workMs);
  }
  console.log(
    `| ${workMs} ms | ${iterations} | ${alarms} of ${TRIALS} | ${workMs > 0 ? `${caught} of ${TRIALS}` : 'no work to slow'} |`,
  );
}
