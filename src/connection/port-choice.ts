// Starts a server on a free port. Nothing can hold a port for another process, so a lost one is replaced.
import { once } from 'node:events';
import { readlinkSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { messageOf } from '../problem.js';
import { withPort } from './free-port.js';
import { ServerFailure, type ServerSpec } from './model.js';
import { listProc, processTable, processTree, readProc, unlessGone } from './process-tree.js';
import { isTaken } from './readiness.js';

const MOST_STARTS = 4;
const REMEMBERED_PORTS = 1000;
const IN_USE = /EADDRINUSE|address (is )?already in use|port is already allocated|only one usage of each socket/i;
const LISTENING = '0A';

/** The system offers a port again until its server has bound it. */
const recentPorts: number[] = [];
/** Commands whose port is opened by another program, as Docker does for a container. */
const forwarded = new Set<string>();

async function freePort(): Promise<number> {
  for (;;) {
    const probe = createServer();
    await once(probe.listen(0, '127.0.0.1'), 'listening').catch((error) => {
      throw new ServerFailure({ message: `No free port was found for the server: ${messageOf(error)}.` });
    });
    const { port } = probe.address() as AddressInfo;
    await once(probe.close(), 'close');
    if (recentPorts.includes(port)) continue;
    if (recentPorts.push(port) > REMEMBERED_PORTS) recentPorts.shift();
    return port;
  }
}

function listenersOn(port: number): string[] {
  const rows = `${readProc('net/tcp')}${readProc('net/tcp6')}`.split('\n').map((row) => row.trim().split(/\s+/));
  return rows
    .filter(([, local = '', , state]) => state === LISTENING && Number.parseInt(local.slice(-4), 16) === port)
    .map((row) => `socket:[${row[9]}]`);
}

const openFilesOf = (pid: number) =>
  listProc(`${pid}/fd`).map((fd) => unlessGone(() => readlinkSync(`/proc/${pid}/fd/${fd}`), ''));

/** Only Linux tells who listens. A launcher's server may have left its tree, but is still in its group. */
function isHeldByOther(port: number, pid: number): boolean {
  const listeners = listenersOn(port);
  const areHeldBy = (pids: number[]) => {
    const files = pids.flatMap(openFilesOf);
    return listeners.every((socket) => files.includes(socket));
  };
  if (areHeldBy(processTree(pid))) return false;
  return !areHeldBy(processTable().flatMap((row) => (row.group === pid ? row.pid : [])));
}

interface Started {
  pid?: number;
  close(): Promise<void>;
}

/** `start` leaves nothing running when it throws a ServerFailure. */
export async function startOnFreePort<Server extends Started>(
  spec: ServerSpec,
  start: (filled: ServerSpec, port: number) => Promise<Server>,
): Promise<Server> {
  const command = JSON.stringify([spec.process?.command, spec.process?.args[0]]);
  let wasHeldByOther = false;
  for (let starts = 1; ; starts++) {
    const port = await freePort();
    const filled = withPort(spec, port);
    const server = await start(filled, port).catch(async (error) => {
      if (!(error instanceof ServerFailure) || starts >= MOST_STARTS) throw error;
      if (!IN_USE.test(error.stderr) && !(await isTaken(filled.http?.url ?? ''))) throw error;
    });
    if (!server) continue;
    if (server.pid === undefined || forwarded.has(command) || !isHeldByOther(port, server.pid)) return server;
    // On two ports in a row it is no accident.
    if (wasHeldByOther) {
      forwarded.add(command);
      return server;
    }
    wasHeldByOther = true;
    await server.close();
  }
}
