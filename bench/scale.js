// How our own time grows, and what we add to a measured call.
import { alternate, inRepo, ms, node, OURS, ratio, save, server, timeOf } from './harness.js';
import { call, numbers, ourSuite } from './suites.js';

const FLOOR = inRepo('bench/floor.js');

const [small, large] = alternate(
  3,
  [10_000, 100_000].map((count) => timeOf([OURS, ourSuite(count)])),
);
console.log(`100,000 tests: ${ms(large)}, ${(large / small).toFixed(1)} times as long as 10,000`);

const snapshots = save('snapshots.json', { server, tests: numbers(1000).map((a) => ({ ...call(a), snapshot: true })) });
const written = node([OURS, snapshots]).ms;
console.log(
  `1,000 snapshot tests: ${ms(written)} to write, ${ms(alternate(11, [timeOf([OURS, snapshots, '--ci'])])[0])} to compare`,
);

const repeated = save('repeated.json', { server, tests: [{ ...call(1), performance: { iterations: 5000 } }] });
const [bare, measured] = alternate(11, [
  () => Number(node([FLOOR, 5000]).stdout),
  () => JSON.parse(node([OURS, repeated, '--json']).stdout).suites[0].tests[0].performance.timing.p50,
]);
console.log(`A measured call at the median: ${measured.toFixed(3)} ms, where the floor measures ${bare.toFixed(3)} ms`);

const [plain, withStrength] = alternate(
  7,
  [[], ['--strength']].map((flags) => timeOf([OURS, ourSuite(1000), ...flags])),
);
console.log(
  `1,000 tests with --strength: ${ms(withStrength)}, ${ratio(withStrength, plain)} times the plain run (target 3)`,
);
