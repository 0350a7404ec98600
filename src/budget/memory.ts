// The resident memory of a server's whole process tree.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { ServerSpec } from '../connection/model.js';
import { processTable, processTree, readProc } from '../connection/process-tree.js';

const SAMPLE_MS = 10;
const REMOTE_LAUNCHERS = ['docker', 'podman', 'nerdctl', 'kubectl', 'ssh', 'wsl'];

/** Why this server's memory is out of reach. */
export function whyUnmeasurable({ process: started, inProcess }: ServerSpec): string | undefined {
  if (inProcess)
    return 'the server runs in this process, and shares its memory with the tests. Start it with "command"';
  if (!started) return 'the server is remote. Add "command" to "server", so that it runs here';
  const program = basename(started.command).replace(/\.exe$/i, '');
  return REMOTE_LAUNCHERS.includes(program)
    ? `the server runs behind ${program}, outside the processes that we started`
    : undefined;
}

/** Reads a tree's memory in bytes: now, and at its highest since the last reset as far as the system knows that. */
interface Gauge {
  read(pid: number): Promise<{ now: number; peak: number } | undefined>;
  reset(pid: number): void;
}

/** The kernel keeps a high-water mark for each process, so a spike between two readings is caught. */
function kernelGauge(): Gauge {
  const unresettable = new Set<number>();
  let group: number[] | undefined;
  // A launcher may have left the server in its group, but no longer below it.
  const treeOf = (root: number) => {
    const below = processTree(root);
    group ??= processTable().flatMap((row) => (row.group === root && !below.includes(row.pid) ? row.pid : []));
    return new Set([...below, ...group.flatMap(processTree)]);
  };
  return {
    async read(root) {
      const total = { now: 0, peak: 0 };
      for (const pid of treeOf(root)) {
        const status = readProc(`${pid}/status`);
        const bytes = (name: string) => 1024 * Number(new RegExp(`^${name}:\\s*(\\d+)`, 'm').exec(status)?.[1] ?? 0);
        total.now += bytes('VmRSS');
        total.peak += Math.max(bytes('VmRSS'), unresettable.has(pid) ? 0 : bytes('VmHWM'));
      }
      return total.now > 0 ? total : undefined;
    },
    reset(root) {
      for (const pid of treeOf(root)) {
        try {
          writeFileSync(`/proc/${pid}/clear_refs`, '5');
        } catch {
          unresettable.add(pid);
        }
      }
    },
  };
}

const WINDOWS_QUERY =
  'Get-CimInstance Win32_Process | ForEach-Object { "$($_.ProcessId) $($_.ParentProcessId) $($_.WorkingSetSize -shr 10)" }';

/** Other systems tell only what a process holds now. */
export function samplingGauge(): Gauge {
  const [command, ...args] =
    process.platform === 'win32'
      ? ['powershell', '-NoProfile', '-Command', WINDOWS_QUERY]
      : ['ps', '-A', '-o', 'pid=,ppid=,rss='];
  return {
    async read(root) {
      const table = await new Promise<string>((resolve) =>
        execFile(command as string, args, (_error, output) => resolve(output)),
      );
      const rows = table.split('\n').map((line) => line.trim().split(/\s+/).map(Number));
      const tree = new Set([root]);
      for (const member of tree) for (const [pid = 0, parent] of rows) if (parent === member) tree.add(pid);
      const now = rows.reduce((sum, [pid = 0, , kilobytes = 0]) => sum + (tree.has(pid) ? 1024 * kilobytes : 0), 0);
      return now > 0 ? { now, peak: now } : undefined;
    },
    reset() {},
  };
}

/** Follows one server. It also samples, since a child process may come and go between two readings. */
export class MemoryWatch {
  readonly #pid: number;
  readonly #gauge: Gauge;
  readonly #timer: NodeJS.Timeout;
  #reading?: Promise<number | undefined>;
  #peak = 0;
  #peakSinceMark = 0;

  constructor(pid: number, gauge = process.platform === 'linux' ? kernelGauge() : samplingGauge()) {
    this.#pid = pid;
    this.#gauge = gauge;
    this.#timer = setInterval(() => this.#reading ?? this.#read(), SAMPLE_MS).unref();
  }

  /** Starts a measurement. The returned function ends it, and gives how far the peak rose above the start. */
  async mark(): Promise<() => Promise<number | undefined>> {
    await this.#read();
    this.#gauge.reset(this.#pid);
    this.#peakSinceMark = 0;
    const before = await this.#read();
    return async () => {
      const after = await this.#read();
      return before === undefined || after === undefined ? undefined : Math.max(0, this.#peakSinceMark - before);
    };
  }

  /** Ends the watch, with the highest that the server has ever been. */
  async stop(): Promise<number | undefined> {
    clearInterval(this.#timer);
    await this.#read();
    return this.#peak || undefined;
  }

  async #read(): Promise<number | undefined> {
    await this.#reading;
    this.#reading = this.#gauge.read(this.#pid).then((reading) => {
      this.#reading = undefined;
      this.#peak = Math.max(this.#peak, reading?.peak ?? 0);
      this.#peakSinceMark = Math.max(this.#peakSinceMark, reading?.peak ?? 0);
      return reading?.now;
    });
    return this.#reading;
  }
}
