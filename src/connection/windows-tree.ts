import { spawnSync } from 'node:child_process';
import { signal } from './process-tree.js';

const TOOL_TIMEOUT_MS = 10_000;

const runTool = (command: string, args: string[]) =>
  spawnSync(command, args, { windowsHide: true, timeout: TOOL_TIMEOUT_MS });

/** Reads lines of two numbers, a parent's id and its child's. Dropping the zero bytes makes UTF-16 digits readable. */
function parentsAndChildren(output: Buffer | null): [number, number][] {
  const text = output?.toString('latin1').replaceAll('\0', '') ?? '';
  return [...text.matchAll(/^(\d+) +(\d+)/gm)].map(([, parent, child]) => [Number(parent), Number(child)]);
}

/**
 * Windows reuses ids, and a process keeps the id of a parent that has exited. An old process could therefore look like
 * a child of our command, so those that started before it are left out.
 */
function listProcesses(startedAt: number): [number, number][] {
  const query = [
    'Get-CimInstance Win32_Process',
    `Where-Object { $_.CreationDate -ge [DateTimeOffset]::FromUnixTimeMilliseconds(${startedAt}).LocalDateTime }`,
    "ForEach-Object { '{0} {1}' -f $_.ParentProcessId, $_.ProcessId }",
  ].join(' | ');
  const { status, stdout } = runTool('powershell', ['-NoProfile', '-NonInteractive', '-Command', query]);
  // A real PowerShell lists at least itself. Wine's succeeds without output.
  if (status !== 0 || stdout.length > 0) return parentsAndChildren(stdout);
  // Wine's wmic knows no start times, but it lists the oldest first, so those older than us can be left out.
  const rows = parentsAndChildren(runTool('wmic', ['process', 'get', 'ParentProcessId,ProcessId']).stdout);
  return rows.slice(rows.findIndex(([, pid]) => pid === process.pid) + 1);
}

function descendants(root: number, startedAt: number): number[] {
  const table = listProcesses(startedAt);
  const tree = new Set([root]);
  for (const pid of tree) for (const [parent, child] of table) if (parent === pid) tree.add(child);
  return [...tree].slice(1);
}

/** Kills a running process and all below it. `startedAt` is a time from `Date.now()` just before it was started. */
export function killWindowsTree(root: number, startedAt: number): void {
  if (runTool('taskkill', ['/pid', String(root), '/t', '/f']).status === 0) return;
  // taskkill may be missing from the PATH, and Wine's has no /t.
  for (const pid of [root, ...descendants(root, startedAt)]) signal(pid, 'SIGKILL');
}

/** Kills what a process left running when it exited, which taskkill cannot find. */
export function killWindowsOrphans(root: number, startedAt: number): void {
  const orphans = descendants(root, startedAt);
  // If the id is in use again, these may be the children of another program.
  if (signal(root, 0)) return;
  for (const pid of orphans) signal(pid, 'SIGKILL');
}
