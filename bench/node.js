// The figures are for the Node.js that most users have.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';

const MAJOR = 24;

function stop(message) {
  console.error(
    `${message}\nRun the benchmark with Node.js ${MAJOR}, or set BENCH_NODE to the path of a node program.`,
  );
  process.exit(2);
}

function fromCondaForge() {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'mcp-jest-bench');
  const folder = join(cache, `node-${MAJOR}`);
  const program = join(folder, process.platform === 'win32' ? 'node.exe' : 'bin/node');
  if (existsSync(program)) return program;
  console.error(`Installing Node.js ${MAJOR} from conda-forge in ${folder}`);
  mkdirSync(cache, { recursive: true });
  // The folder gets its name last, so that an interrupted download is never taken for a whole one.
  const partial = mkdtempSync(`${folder}-partial-`);
  const args = ['create', '--yes', '--quiet', '--override-channels', '--channel', 'conda-forge', `nodejs=${MAJOR}`];
  const { status } = spawnSync('micromamba', [...args, '--prefix', join(partial, 'node')], { stdio: 'inherit' });
  if (status === 0) renameSync(join(partial, 'node'), folder);
  rmSync(partial, { recursive: true });
  return status === 0 ? program : stop('micromamba is missing, or could not install it.');
}

/** Returns only on the chosen Node.js. On another, it runs the same script there and exits with its code. */
export function switchToChosenNode() {
  const { BENCH_NODE, BENCH_NODE_IS_CHOSEN, PATH } = process.env;
  if (BENCH_NODE_IS_CHOSEN || (!BENCH_NODE && process.version.startsWith(`v${MAJOR}.`))) return;
  const program = BENCH_NODE ? resolve(BENCH_NODE) : fromCondaForge();
  const env = { ...process.env, BENCH_NODE_IS_CHOSEN: '1', PATH: `${dirname(program)}${delimiter}${PATH}` };
  const { status, error } = spawnSync(program, process.argv.slice(1), { stdio: 'inherit', env });
  if (error) stop(`${program} could not be started: ${error.code}.`);
  process.exit(status ?? 1);
}
