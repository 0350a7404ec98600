// Runs the cases in ./cases with a Windows build of Node.js: this one on Windows, and one under Wine elsewhere.
// To add cases, add a file `cases/NAME.windows.js` that uses node:test. `npm run test:windows -- NAME` runs only it.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildIfStale } from '../../scripts/stamp.js';
import { runUnderWine } from './support/wine.js';

const SUFFIX = '.windows.js';
/** This only ends a hang. A whole run takes about a minute. */
const LIMIT_MS = 600_000;

const root = fileURLToPath(new URL('../..', import.meta.url));

function selectFiles(wanted) {
  const names = readdirSync(new URL('cases', import.meta.url))
    .filter((file) => file.endsWith(SUFFIX))
    .map((file) => file.slice(0, -SUFFIX.length));
  const unknown = wanted.find((name) => !names.includes(name));
  if (unknown !== undefined) throw new Error(`There are no cases named "${unknown}". Use one of: ${names.join(', ')}.`);
  return (wanted.length > 0 ? wanted : names).map((name) => `test/windows/cases/${name}${SUFFIX}`);
}

async function main() {
  const args = ['--test', '--test-reporter=spec', '--test-concurrency=2', ...selectFiles(process.argv.slice(2))];
  buildIfStale();
  const options = { cwd: root, timeout: LIMIT_MS };
  if (process.platform !== 'win32') return runUnderWine(args, options);
  return spawnSync(process.execPath, args, { ...options, stdio: 'inherit' }).status ?? 1;
}

process.exitCode = await main().catch((error) => {
  console.error(error.message);
  return 2;
});
