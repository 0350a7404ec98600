// Whole processes of mcp-jest, MCP Aegis, mcp-assert and the floor, on the same calls and checks.
import {
  ASSERT,
  ASSERT_BINARY,
  alternate,
  coldTimeOf,
  inRepo,
  ms,
  node,
  OURS,
  program,
  ratio,
  save,
  timeOf,
} from './harness.js';
import { aegisArguments, assertArguments, ourSuite } from './suites.js';

const AEGIS = inRepo('node_modules/mcp-aegis/bin/aegis.js');
const FLOOR = inRepo('bench/floor.js');
const ROUNDS = new Map([
  [10, 15],
  [1000, 11],
  [10_000, 5],
]);

const rows = [];
for (const [count, rounds] of ROUNDS) {
  const [forAegis, forAssert] = [aegisArguments(count), assertArguments(count)];
  const [floor, aegis, launcher, binary, ours, cold, onYaml] = alternate(rounds, [
    timeOf([FLOOR, count]),
    timeOf([AEGIS, ...forAegis]),
    timeOf([ASSERT, ...forAssert]),
    () => program(ASSERT_BINARY, forAssert).ms,
    timeOf([OURS, ourSuite(count)]),
    coldTimeOf([OURS, ourSuite(count)]),
    timeOf([OURS, ...forAegis]),
  ]);
  rows.push({
    Tests: count.toLocaleString('en'),
    'mcp-jest': ms(ours),
    Cold: ms(cold),
    Floor: ms(floor),
    Aegis: ms(aegis),
    'mcp-assert': ms(launcher),
    '÷ floor': ratio(ours, floor),
    '÷ Aegis': ratio(ours, aegis),
    'Cold ÷ Aegis': ratio(cold, aegis),
    "On Aegis's file ÷ Aegis": ratio(onYaml, aegis),
    '÷ mcp-assert': ratio(ours, launcher),
    'Cold ÷ mcp-assert': ratio(cold, launcher),
    '÷ its bare binary': ratio(ours, binary),
  });
}
const headings = Object.keys(rows[0]);
for (const cells of [headings, headings.map(() => '---:'), ...rows.map(Object.values)])
  console.log(`| ${cells.join(' | ')} |`);

const probe = save(
  'probe.cjs',
  "process.on('exit', () => require('fs').writeSync(2, `peak ${process.resourceUsage().maxRSS}`));",
);
const peakOf = (args) => () => Number(/peak (\d+)/.exec(node(['--require', probe, ...args]).stderr)[1]) / 1024;
const [aegisPeak, ourPeak] = alternate(3, [
  peakOf([AEGIS, ...aegisArguments(10_000)]),
  peakOf([OURS, ourSuite(10_000)]),
]);
console.log(`\nPeak memory at 10,000 tests: mcp-jest ${Math.round(ourPeak)} MB, Aegis ${Math.round(aegisPeak)} MB`);
