// Runs Node.js for Windows under Wine, in a prefix that is made for one run and then removed.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installNode } from './install-node.js';

const SETUP_LIMIT_MS = 300_000;

/** Gives the exit code. The output goes through a file, because node.exe cannot write to a Unix pipe. */
async function run(command, args, log, options) {
  const output = fs.openSync(log, 'w');
  const child = spawn(command, args, { ...options, stdio: ['ignore', output, output], killSignal: 'SIGKILL' });
  fs.closeSync(output);
  const [code] = await once(child, 'exit');
  if (code === null) throw new Error(`${fs.readFileSync(log, 'utf8')}\n${command} was killed, or ran out of time.`);
  return code;
}

export async function runUnderWine(args, { cwd, timeout }) {
  if (spawnSync('wine', ['--version']).error) {
    throw new Error('Wine was not found. On Debian, run "apt-get install --no-install-recommends wine wine64".');
  }
  const nodeFolder = installNode();
  const scratch = fs.mkdtempSync(join(tmpdir(), 'mcp-jest-wine-'));
  const log = join(scratch, 'output.txt');
  const env = {
    ...process.env,
    TMPDIR: scratch,
    WINEPREFIX: join(scratch, 'prefix'),
    WINEPATH: `Z:${nodeFolder.replaceAll('/', '\\')}`,
    WINEDEBUG: '-all',
    // Without this, a new prefix offers to download Mono and Gecko, and adds entries to the desktop's menus.
    WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe=',
    // Wine reads file names in the locale's encoding.
    LC_ALL: 'C.UTF-8',
    NODE_EXTRA_CA_CERTS: '',
  };
  process.once('exit', () => {
    for (const flag of ['--kill', '--wait']) spawnSync('wineserver', [flag], { env, timeout: 30_000 });
    fs.rmSync(scratch, { recursive: true, force: true });
  });
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(name, () => process.exit(130));

  if ((await run('winecfg', ['-v', 'win10'], log, { env, timeout: SETUP_LIMIT_MS })) !== 0) {
    throw new Error(`Wine could not be set up:\n${fs.readFileSync(log, 'utf8')}`);
  }
  const code = await run('wine', [join(nodeFolder, 'node.exe'), ...args], log, { cwd, env, timeout });
  process.stdout.write(fs.readFileSync(log));
  return code;
}
