// Results that go wrong only after another tool has written: the calls that look for them, and the fewest that cause one.
import type { JsonObject } from '../json/value.js';
import type { FindingId } from './model.js';
import type { Write } from './target.js';

/** A crash or a hang that needs earlier calls may as well come from their number, so it stays a warning. */
export const CAUSED_BY_DATA: FindingId[] = ['output-schema', 'malformed-reply', 'internal-error'];

/** Each try costs a new server. */
const MOST_TRIES = 24;
const MOST_REPLAYED = 1000;
const MOST_READS = 3000;

/** Undefined when the problem does not come back after these calls. */
export async function fewestCalls(
  all: Write[],
  failsAfter: (calls: Write[]) => Promise<boolean>,
): Promise<Write[] | undefined> {
  const calls = all.slice(-MOST_REPLAYED);
  if (calls.length === 0) return undefined;
  if (await failsAfter(calls.slice(-1))) return calls.slice(-1);
  if (calls.length === 1 || !(await failsAfter(calls))) return undefined;
  let kept = calls;
  let tries = MOST_TRIES;
  for (let size = Math.ceil(kept.length / 2); size > 0; size = size === 1 ? 0 : Math.ceil(size / 2))
    for (let start = 0; start < kept.length && size < kept.length && tries > 0; tries--) {
      const fewer = kept.toSpliced(start, size);
      if (await failsAfter(fewer)) kept = fewer;
      else start += size;
    }
  return kept;
}

export interface Writer {
  name: string;
  /** Inputs that it accepted. */
  inputs: JsonObject[];
  write(args: JsonObject): Promise<unknown>;
}

export interface Reader {
  name: string;
  read(): Promise<void>;
}

/** A later write may undo an earlier one, so the readers follow each write, or on a large server every few. */
export async function readAfterWrites(writers: Writer[], readers: Reader[]): Promise<void> {
  const writes = writers.flatMap((writer) => writer.inputs.map((args) => ({ writer, args })));
  const every = Math.ceil((writes.length * readers.length) / MOST_READS);
  for (const [index, { writer, args }] of writes.entries()) {
    const others = readers.filter(({ name }) => name !== writer.name);
    if (others.length === 0) continue;
    await writer.write(args);
    if ((writes.length - 1 - index) % every === 0) for (const { read } of others) await read();
  }
}
