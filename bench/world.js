// What a new server for each test costs, and how `changedFiles` grows with the workspace.
import { stringify } from 'yaml';
import { ASSERT, alternate, inRepo, ms, node, OURS, ratio, save, server, timeOf } from './harness.js';
import { call, numbers } from './suites.js';

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 7);
const CHECKED_TESTS = 20;
const ISOLATED_TESTS = 20;

const memoryServer = (file) => ({
  command: process.execPath,
  args: [inRepo('node_modules/@modelcontextprotocol/server-memory/dist/index.js')],
  env: { MEMORY_FILE_PATH: file },
});
const entities = (number) => ({ entities: [{ name: `book ${number}`, entityType: 'book', observations: [] }] });

const isolated = save('isolated.json', {
  workspace: true,
  isolation: 'test',
  server: memoryServer('{{workspace}}/memory.jsonl'),
  tests: numbers(ISOLATED_TESTS).map((number) => ({
    name: `creates ${number}`,
    tool: 'create_entities',
    arguments: entities(number),
    expect: { contains: `book ${number}` },
  })),
});

// mcp-assert starts a server for each test. It puts no variables in `env`, so each test is given a file of its own.
const emptyMemory = (number) => save(`memory/${number}.jsonl`, '');
for (const number of numbers(ISOLATED_TESTS)) {
  const expect = { not_error: true, contains: [`book ${number}`] };
  const assert = { tool: 'create_entities', args: entities(number), expect };
  const test = { name: `creates ${number}`, server: memoryServer(emptyMemory(number)), assert };
  save(`assert-isolated/${number}.yaml`, stringify(test));
}

function timeOfAssert() {
  for (const number of numbers(ISOLATED_TESTS)) emptyMemory(number);
  return node([ASSERT, 'run', '--suite', 'assert-isolated']).ms;
}

const [ours, theirs] = alternate(ROUNDS, [timeOf([OURS, isolated]), timeOfAssert]);
console.log(
  `${ISOLATED_TESTS} isolated tests on server-memory: ${ms(ours)}, mcp-assert ${ms(theirs)}, ratio ${ratio(ours, theirs)} (target 0.75)`,
);

/** What `changedFiles` adds to a test: the time of a suite with it, less that of the same suite without. */
function changedFilesOn(count) {
  for (const number of numbers(count)) save(`files-${count}/${number % 50}/${number}.txt`, `${number}\n`.repeat(200));
  const suiteWith = (name, check) => {
    const tests = numbers(CHECKED_TESTS).map((a) => ({ ...call(a), ...check }));
    return save(`${name}-${count}.json`, { workspace: `files-${count}`, server, tests });
  };
  const [checked, plain] = [suiteWith('checked', { changedFiles: [] }), suiteWith('plain')];
  return () => (node([OURS, checked]).ms - node([OURS, plain]).ms) / CHECKED_TESTS;
}

const [small, large] = alternate(ROUNDS, [1000, 10_000].map(changedFilesOn));
console.log(
  `A test with changedFiles: ${ms(small)} on 1,000 files, ${ms(large)} on 10,000, ratio ${ratio(large, small)} (target 10)`,
);
