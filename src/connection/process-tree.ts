import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';

interface ProcessRow {
  pid: number;
  parent: number;
  group: number;
}

/** What `read` gives, or the fallback when the process or the file that it asks about has gone. */
export function unlessGone<Value>(read: () => Value, fallback: Value): Value {
  try {
    return read();
  } catch {
    return fallback;
  }
}

/** A file under /proc, or nothing when its process has gone. */
export const readProc = (path: string): string => unlessGone(() => readFileSync(`/proc/${path}`, 'latin1'), '');

/** The names in a folder under /proc, or none when its process has gone. */
export const listProc = (path: string): string[] => unlessGone(() => readdirSync(`/proc/${path}`), []);

function procRow(pid: string | number): ProcessRow[] {
  const stat = readProc(`${pid}/stat`);
  const [state, parent, group] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return stat === '' || state === 'Z' ? [] : [{ pid: Number(pid), parent: Number(parent), group: Number(group) }];
}

/** Every living process. A zombie is not one: in a container nobody may ever collect it. */
export function processTable(): ProcessRow[] {
  if (process.platform === 'linux')
    return readdirSync('/proc').flatMap((name) => (/^\d+$/.test(name) ? procRow(name) : []));
  try {
    return execFileSync('ps', ['-A', '-o', 'pid=,ppid=,pgid=,stat='], { encoding: 'utf8' })
      .split('\n')
      .map((line) => line.trim().split(/\s+/))
      .filter(([, , , state]) => state !== undefined && !state.startsWith('Z'))
      .map(([pid, parent, group]) => ({ pid: Number(pid), parent: Number(parent), group: Number(group) }));
  } catch {
    return [];
  }
}

function listedChildren(pid: number): number[] {
  const lists = listProc(`${pid}/task`).map((thread) => readProc(`${pid}/task/${thread}/children`));
  return lists.join(' ').split(' ').filter(Boolean).map(Number);
}

/** The process and all below it, also those that have left its group. */
export function processTree(root: number): number[] {
  const table = existsSync(`/proc/${root}/task/${root}/children`) ? undefined : processTable();
  const tree = new Set([root]);
  for (const pid of tree) {
    const children = table ? table.filter(({ parent }) => parent === pid).map((row) => row.pid) : listedChildren(pid);
    for (const each of children) tree.add(each);
  }
  return [...tree];
}

/** The processes that were started with this in their environment, wherever they have gone since. Linux only. */
export function processesMarked(mark: string): number[] {
  return process.platform === 'linux'
    ? processTable().flatMap(({ pid }) => (readProc(`${pid}/environ`).includes(`${mark}\0`) ? pid : []))
    : [];
}

/** Whether the signal was delivered. A negative id names a group. */
export const signal = (pid: number, name: NodeJS.Signals | 0): boolean =>
  unlessGone(() => process.kill(pid, name), false);

/** Those of the processes that still live, and whatever else lives in the group. */
export function survivors(pids: number[], group: number): number[] {
  if (![-group, ...pids].some((pid) => signal(pid, 0))) return [];
  return processTable().flatMap((row) => (row.group === group || pids.includes(row.pid) ? [row.pid] : []));
}
