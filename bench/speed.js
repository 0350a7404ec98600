// npm run bench: whole processes of mcp-jest, MCP Aegis and the floor, on the same calls and checks.
import { stringify } from 'yaml';
import { alternate, inRepo, machine, node, OURS, save, server } from './harness.js';

const AEGIS = inRepo('node_modules/mcp-aegis/bin/aegis.js');
const FLOOR = inRepo('bench/floor.js');

const numbers = (count) => Array.from({ length: count }, (_, index) => index + 1);
const call = (a) => ({ name: `adds ${a}`, tool: 'add', arguments: { a, b: 1 } });
const result = (text) => ({ content: [{ type: 'text', text }], isError: false });

function ourSuite(count) {
  const tests = numbers(count).map((a) => ({ ...call(a), expect: result({ contains: `is ${a + 1}` }) }));
  return save(`ours-${count}.json`, { server, tests });
}

function aegisArguments(count) {
  const tests = numbers(count).map((a) => ({
    it: `adds ${a}`,
    request: { jsonrpc: '2.0', id: a, method: 'tools/call', params: { name: 'add', arguments: { a, b: 1 } } },
    expect: { response: { jsonrpc: '2.0', id: a, result: result(`match:contains:is ${a + 1}`) } },
  }));
  // Without a readyPattern it would wait a fixed time for the server.
  const config = save('bench.config.json', { name: 'bench', ...server, readyPattern: 'ready' });
  return [save(`aegis-${count}.yml`, stringify({ description: 'bench', tests })), '--config', config];
}

const timeOf = (args) => () => node(args).ms;
const ms = (value) => `${Math.round(value)} ms`;
const ratio = (a, b) => (a / b).toFixed(2);

console.log(`${machine}\n`);
console.log(
  '| Tests | Floor | Aegis | mcp-jest | Floor ÷ Aegis | mcp-jest ÷ Aegis | mcp-jest ÷ floor | On the Aegis file ÷ Aegis |',
);
console.log(`|${' ---: |'.repeat(8)}`);
for (const [count, rounds] of [
  [10, 31],
  [1000, 21],
  [10_000, 11],
]) {
  const theirs = aegisArguments(count);
  const commands = [
    [FLOOR, count],
    [AEGIS, ...theirs],
    [OURS, ourSuite(count)],
    [OURS, ...theirs],
  ];
  const [floor, aegis, ours, onTheirs] = alternate(rounds, commands.map(timeOf));
  const cells = [
    count.toLocaleString('en'),
    ms(floor),
    ms(aegis),
    ms(ours),
    ratio(floor, aegis),
    ratio(ours, aegis),
    ratio(ours, floor),
    ratio(onTheirs, aegis),
  ];
  console.log(`| ${cells.join(' | ')} |`);
}

const probe = save(
  'probe.cjs',
  "process.on('exit', () => require('fs').writeSync(2, `peak ${process.resourceUsage().maxRSS}`));",
);
const peakOf = (args) => () => Number(/peak (\d+)/.exec(node(['--require', probe, ...args]).stderr)[1]) / 1024;
const [aegisPeak, ourPeak] = alternate(
  3,
  [
    [AEGIS, ...aegisArguments(10_000)],
    [OURS, ourSuite(10_000)],
  ].map(peakOf),
);
console.log(`\nPeak memory at 10,000 tests: mcp-jest ${Math.round(ourPeak)} MB, Aegis ${Math.round(aegisPeak)} MB`);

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
