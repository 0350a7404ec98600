// Finds the writes that a replay let pass: recorded but not sent, or sent but recorded for another test.
import { someOf } from '../../text/words.js';
import type { Exchange } from './exchange.js';
import type { Exchanges, Recorded } from './recording-file.js';
import type { Scene, Take } from './takes.js';
import { titleOf } from './unmatched.js';
import { writes } from './writes.js';

const ADVICE = 'If that is right, record again with --record-upstreams.';

interface Replay {
  stored: Recorded;
  takes: Take[];
  scenes: Scene[];
  /** The upstreams that still answer from the recording. */
  upstreams: string[];
  keyOf(label: string): string;
}

/** A recorded request that writes. Without a key, it was recorded outside tests. */
interface Write {
  key?: string;
  upstream: string;
  exchange: Exchange;
}

function writesIn({ stored, upstreams }: Replay): Write[] {
  const lists: [string | undefined, Exchanges][] = [[undefined, stored.outsideTests], ...stored.tests];
  return lists.flatMap(([key, exchanges]) =>
    upstreams.flatMap((upstream) =>
      (exchanges.get(upstream) ?? []).filter(writes).map((exchange) => ({ key, upstream, exchange })),
    ),
  );
}

const describe = ({ upstream, exchange }: Write) => `${titleOf(exchange.request)} to ${upstream}`;

const describeBorrowed = (write: Write) =>
  `${describe(write)} (recorded ${write.key === undefined ? 'outside tests' : `for ${JSON.stringify(write.key)}`})`;

function warningsOf(where: string, unsent: Write[], borrowed: Write[]): string[] {
  const faults = [
    ...(unsent.length > 0 ? [`did not send the recorded ${someOf(unsent.map(describe), 5)}`] : []),
    ...(borrowed.length > 0 ? [`sent ${someOf(borrowed.map(describeBorrowed), 5)}`] : []),
  ];
  return faults.length > 0 ? [`${where}: the server ${faults.join(', and ')}. ${ADVICE}`] : [];
}

export function replayWarnings(replay: Replay): string[] {
  const { takes, scenes, keyOf } = replay;
  const all = writesIn(replay);
  if (all.length === 0) return [];
  const usedBy = (some: Take[], use: 'played' | 'asked') =>
    new Set(some.flatMap((take) => [...take[use], ...take.routed]));
  const outside = usedBy(
    takes.filter(({ label }) => label === undefined),
    'asked',
  );
  // A request near the start or the end of a test may come inside it on one run, and outside it on the next.
  const moved = new Set<Exchange>();
  const ofScenes = scenes.flatMap(({ name, labels, ending, repeats }) => {
    const own = takes.filter(({ label }) => label !== undefined && labels.includes(label));
    const keys = new Set(own.map(({ label = '' }) => keyOf(label)));
    const [played, asked] = [usedBy(own, 'played'), usedBy(own, 'asked')];
    const isOwn = ({ key }: Write) => key !== undefined && keys.has(key);
    const missing = all.filter((write) => isOwn(write) && !(repeats ? asked : played).has(write.exchange));
    const foreign = all.filter((write) => !isOwn(write) && played.has(write.exchange));
    for (const { exchange } of missing) if (outside.has(exchange)) moved.add(exchange);
    for (const { key, exchange } of foreign) if (key === undefined && !outside.has(exchange)) moved.add(exchange);
    const stays = ({ exchange }: Write) => !moved.has(exchange);
    return ending === 'passed' ? warningsOf(JSON.stringify(name), missing.filter(stays), foreign.filter(stays)) : [];
  });
  if (scenes.some(({ ending }) => ending === 'failed' || ending === 'unfinished')) return ofScenes;

  const rest = all.filter(({ exchange }) => !moved.has(exchange));
  const isWholeRun = scenes.every(({ ending }) => ending === 'passed');
  const unsent = rest.filter(({ key, exchange }) => isWholeRun && key === undefined && !outside.has(exchange));
  const borrowed = rest.filter(({ key, exchange }) => key !== undefined && outside.has(exchange));
  return [...ofScenes, ...warningsOf('While no test was running', unsent, borrowed)];
}
