import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const inRepo = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
export const OURS = inRepo('bin/mcp-jest.js');
export const ASSERT = inRepo('node_modules/@blackwell-systems/mcp-assert/bin/mcp-assert');
export const ASSERT_BINARY = inRepo(
  `node_modules/@blackwell-systems/mcp-assert-${process.platform}-${process.arch}/bin/mcp-assert`,
);
export const server = { command: process.execPath, args: [inRepo('bench/server.js')] };
export const machine = `Node.js ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}, ${process.platform}`;

const folder = mkdtempSync(join(tmpdir(), 'mcp-jest-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

export function save(name, content) {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content, null, 2));
  return join(folder, name);
}

/** Runs one whole process. Any exit code but those allowed ends the benchmark. */
export function program(command, args, env = {}, allowed = [0]) {
  const started = performance.now();
  const options = {
    cwd: folder,
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
    // Reading a bundle of certificates would add the same large time to every Node.js process.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, CI: '', XDG_CACHE_HOME: folder, ...env },
  };
  const run = spawnSync(command, args, options);
  if (!allowed.includes(run.status))
    throw new Error(`${args.join(' ')} exited with ${run.status}\n${run.stdout.slice(-2000)}${run.stderr}`);
  return { ...run, ms: performance.now() - started };
}

export const node = (...rest) => program(process.execPath, ...rest);
export const timeOf = (args) => () => node(args).ms;
/** As on a new CI machine: the cache folder is empty, and the time includes filling it. */
export const coldTimeOf = (args) => () => node(args, { XDG_CACHE_HOME: mkdtempSync(join(folder, 'cold-')) }).ms;

export const ms = (value) => `${Math.round(value)} ms`;
export const ratio = (a, b) => (a / b).toFixed(2);

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median of each measure, taken in turn so that a slow moment hits all alike. The first round only warms caches. */
export function alternate(rounds, measures) {
  const all = Array.from({ length: rounds + 1 }, () => measures.map((measure) => measure())).slice(1);
  return measures.map((_, index) => median(all.map((round) => round[index])));
}
