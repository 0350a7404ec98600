// The inputs for one tool: its boundaries, then random valid ones.
import { readdirSync } from 'node:fs';
import { stringifySorted } from '../json/stringify.js';
import { isObject, type Json, type JsonObject } from '../json/value.js';
import type { Stage } from '../run/stage.js';
import { boundaries } from '../schema/boundaries.js';
import { Dice } from '../schema/dice.js';
import { RandomValues } from '../schema/random.js';
import type { SchemaCheck } from '../schema/schema-check.js';
import type { FixedStart } from '../schema/shrink.js';
import type { ValueSource } from '../schema/source.js';
import { valueAt } from '../schema/world-values.js';

const MOST_BOUNDARIES = 2000;
const MOST_NAMES = 20;
/** Without a workspace, this keeps a tool that writes away from the user's own files. */
const SCRATCH_FOLDER = 'mcp-jest-fuzz';

/** Stands for a call with no `arguments`, which the protocol allows. It is told from `{}` by its identity. */
export const NO_ARGUMENTS: JsonObject = Object.freeze({});

export interface Input {
  args: JsonObject;
  /** The rules of the schema that it breaks. */
  broken: string[];
}

export type Places = Omit<ValueSource, 'root'>;

/** Paths and addresses are written as variables, since each new server has a new world. */
export function placesIn({ world, variables }: Stage): Places {
  const upstream = [...variables.keys()].find((name) => name.startsWith('upstreams.'));
  const entries = world?.workspace ? readdirSync(world.workspace.path, { withFileTypes: true }) : [];
  const names = (kind: 'isFile' | 'isDirectory') =>
    entries
      .filter((entry) => entry[kind]() && !entry.name.startsWith('.'))
      .map(({ name }) => name)
      .sort()
      .slice(0, MOST_NAMES);
  return {
    bounds: { workspace: world?.workspace && '{{workspace}}', upstream: upstream && `{{${upstream}}}` },
    files: names('isFile'),
    folders: names('isDirectory'),
  };
}

export const placesForWriting = (places: Places): Places => ({
  ...places,
  bounds: { ...places.bounds, workspace: places.bounds.workspace ?? SCRATCH_FOLDER },
});

/** Shrinking must not turn a safe path or address into another. */
export function fixedStartIn({ bounds }: Places): FixedStart {
  const starts = [valueAt('url', bounds, ''), ...(bounds.workspace ? [`${bounds.workspace}/`] : [])];
  return (text) => {
    const isWhole = text === bounds.workspace || /\.invalid$|^192\.0\.2\.|^2001:db8:/.test(text);
    return starts.find((start) => text.startsWith(start)) ?? (isWhole ? text : '');
  };
}

export function* boundaryInputs(source: ValueSource, check: SchemaCheck): Generator<Input> {
  const seen = new Set<string>();
  for (const args of boundaries(source)) {
    const key = stringifySorted(args);
    if (seen.has(key) || !isObject(args)) continue;
    if (seen.add(key).size > MOST_BOUNDARIES) return;
    const broken = check(args);
    if (broken) yield { args, broken };
  }
}

/** There are fewer than `runs` when the schema is hard to meet. */
export function* randomInputs(source: ValueSource, check: SchemaCheck, seed: string, runs: number): Generator<Input> {
  const random = new RandomValues(source, new Dice(seed));
  for (let run = 0, misses = 0; run < runs && misses < 5; run++) {
    const args: Json | undefined = random.valid(check);
    misses = isObject(args) ? 0 : misses + 1;
    if (isObject(args)) yield { args, broken: [] };
  }
}
