// The built command on a pseudo-terminal, which util-linux's `script` provides.
import { spawnSync } from 'node:child_process';
import { expect, onTestFinished } from 'vitest';
import { eventually } from './servers.js';

export const hasTerminal = /util-linux/.test(spawnSync('script', ['--version']).stdout ?? '');

const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

/** The terminal's settings are printed before and after the command, for `finished` to compare. */
const wrap = (command) => [
  'script',
  '-qec',
  `stty rows 40 cols 100; stty -g; ${command.map(quoted).join(' ')}; code=$?; echo; stty -g; exit $code`,
  '/dev/null',
];

/** `shown` waits for output, and gives all since its last call. `press` types first. */
export function inTerminal(files, args, env = {}) {
  const { child, seen, finished } = files.start(args, { TERM: 'xterm', SHELL: '/bin/sh', ...env }, wrap);
  onTestFinished(() => child.kill());
  let start = 0;
  const fresh = () => seen.stdout.slice(start).replaceAll('\r\n', '\n');
  async function shown(until) {
    await eventually(() => expect(fresh()).toMatch(until));
    const text = fresh();
    start = seen.stdout.length;
    return text;
  }
  const type = (keys) => child.stdin.write(keys);
  return {
    shown,
    type,
    press(keys, until) {
      type(keys);
      return shown(until);
    },
    /** Checks the exit code, and that the terminal is as it was. Gives the rest of the output. */
    async exits(code) {
      const run = await finished;
      expect(run.code, run.output).toBe(code);
      const [before, after] = run.stdout.match(/\d[0-9a-f]*(?::[0-9a-f]+){20,}/g);
      expect(after).toBe(before);
      return fresh();
    },
  };
}
