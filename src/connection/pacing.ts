// Some simple servers parse each chunk of stdin as one message, so two messages must never wait there together.
import { readFileSync } from 'node:fs';
import { happensWithin } from '../deadline.js';
import { processTree } from './process-tree.js';
import type { ServerProcess } from './server-process.js';
import type { Delivery, Transport } from './transport.js';

const LONGEST_WAIT_MS = 500;
/** Where the system does not tell what a process is doing. */
const BLIND_WAIT_MS = 20;

interface Activity {
  bytesRead: number;
  isBusy: boolean;
}

/** Of a server and its children, since the command may be only a launcher. Only Linux tells. */
function activityOf({ child }: ServerProcess): Activity | undefined {
  if (process.platform !== 'linux' || child.pid === undefined) return undefined;
  const activity = { bytesRead: 0, isBusy: false };
  try {
    for (const pid of processTree(child.pid)) {
      activity.bytesRead += Number(/^rchar: (\d+)/.exec(readFileSync(`/proc/${pid}/io`, 'latin1'))?.[1]);
      activity.isBusy ||= /\) [RD] [^)]*$/.test(readFileSync(`/proc/${pid}/stat`, 'latin1'));
    }
    return activity;
  } catch {
    return undefined;
  }
}

/** Holds each message back until the server has taken the one before. A request that follows a reply never waits. */
export function paced(transport: Transport, server: ServerProcess): Transport {
  let unanswered: Delivery | undefined;
  let queue = Promise.resolve();
  let queued = 0;
  let onOutput = () => {};
  server.child.stdout.on('data', () => onOutput());

  /** Waits until the server has read this many bytes in all and is idle again, or has answered the request. */
  async function untilTaken(bytesRead: number, request?: Delivery): Promise<void> {
    const started = performance.now();
    while (!request?.isSettled) {
      const activity = activityOf(server);
      if (activity && activity.bytesRead >= bytesRead && !activity.isBusy) return;
      if (performance.now() - started >= (activity ? LONGEST_WAIT_MS : BLIND_WAIT_MS)) return;
      await happensWithin(
        1,
        new Promise<void>((resolve) => {
          onOutput = resolve;
        }),
      );
    }
  }

  async function sendInTurn(delivery: Delivery): Promise<void> {
    if (unanswered) await untilTaken(0, unanswered);
    unanswered = delivery.isSettled ? undefined : delivery;
    if (unanswered) return transport.send(delivery);
    const before = activityOf(server)?.bytesRead ?? 0;
    transport.send(delivery);
    await untilTaken(before + Buffer.byteLength(delivery.text));
  }

  return {
    kind: transport.kind,
    send(delivery) {
      if (queued === 0 && !delivery.isSettled && (unanswered?.isSettled ?? true)) {
        unanswered = delivery;
        return transport.send(delivery);
      }
      queued++;
      queue = queue.then(async () => {
        await sendInTurn(delivery);
        queued--;
      });
      return queue;
    },
    close: () => queue,
  };
}
