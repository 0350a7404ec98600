// Cleans up after a SIGKILL, which gives us no chance to do so ourselves.
import { spawn } from 'node:child_process';

/** `read` fails when our end of the pipe closes with no line, which is when we have been killed. */
const SCRIPT = `read -r line && exit
if [ -n "$1" ] && kill -s TERM -- "-$1"; then sleep 1; kill -s KILL -- "-$1"; fi
if [ -n "$2" ]; then chmod -R u+rwx "$2"; rm -rf -- "$2"; fi`;

/** Has a shell end the server's process group and remove the workspace if we vanish. Returns how to call it off. */
export function guardAgainstKill(group: number | undefined, workspace: string | undefined): () => void {
  if (process.platform === 'win32' || (group ?? workspace) === undefined) return () => {};
  const guard = spawn('/bin/sh', ['-c', SCRIPT, 'mcp-jest-guard', String(group ?? ''), workspace ?? ''], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  // Without a shell there is no guard, and all else still works.
  for (const emitter of [guard, guard.stdin]) emitter.on('error', () => {});
  return () => void guard.stdin.end('\n');
}
