// A server that waits for a debugger, and then stops at breakpoints, may take any time over anything.
import type { Secrets } from '../secrets/secrets.js';
import { printable } from '../text/printable.js';
import type { ServerSpec } from './model.js';
import type { StderrLog } from './stderr-log.js';

/** It may stand inside a longer argument, such as the line that a shell is given. */
const WAITING_FLAG = /(?<=^|[\s="'])--inspect-(?:brk|wait)(?=$|[\s="'])/;
const ADDRESS = /\bws:\/\/\S+/;
const PORT_IS_TAKEN = /^Starting inspector on \S+ failed/;

function waitingFlagOf({ process }: ServerSpec): string | undefined {
  return process && WAITING_FLAG.exec([...process.args, process.env.NODE_OPTIONS].join(' '))?.[0];
}

export const timeoutFor = (spec: ServerSpec, timeout: number): number => (waitingFlagOf(spec) ? Infinity : timeout);

/**
 * Nothing happens until someone attaches, so the address cannot wait for a report. It goes straight to stderr, from
 * the library too, where it cannot spoil a report on stdout.
 */
export function announceDebugger(spec: ServerSpec, stderr: StderrLog, secrets: Secrets): void {
  const flag = waitingFlagOf(spec);
  if (!flag) return;
  // A terminal may have a line of progress under the cursor.
  const clearLine = process.stderr.isTTY ? '\r\x1b[K' : '';
  const say = (text: string) => process.stderr.write(`${clearLine}${printable(secrets.maskShown(text))}\n`);
  say(`The server has ${flag}, so it gets no timeouts. Ctrl-C stops the run.`);
  let hasAddress = false;
  stderr.debugLines((line) => {
    if (hasAddress) return;
    if (PORT_IS_TAKEN.test(line)) say(`${line.trim()}. Write ${flag}=0 for a free port, or run with --jobs 1.`);
    const address = ADDRESS.exec(line)?.[0];
    if (!address) return;
    hasAddress = true;
    say(`Attach a debugger to ${address}`);
  });
}
