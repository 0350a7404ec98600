// What is known of the shape of a made-up reply. It grows with each call.
import { cached } from '../../cached.js';
import type { Json } from '../../json/value.js';
import { isLeftOut, isPlural, type LeafKind } from './names.js';
import type { Hints, Use } from './notes.js';

export interface Sketch {
  /** Of the value, or of the items in the innermost list. Without it, the name decides. */
  kind?: LeafKind | 'object';
  /** How many lists lie around it: 1 for a list, and 2 for a list of lists. */
  lists: number;
  fields: Map<string, Sketch>;
  /** Such as "date-time". */
  format?: string;
  /** It takes the place of a made-up value. */
  value?: Json;
  /** The server looks for this here, so the first item of a list has it. Null once that has done harm. */
  word?: string | null;
  isAbsent?: boolean;
  /** The server has turned it into text. */
  isPrinted?: boolean;
  /** It is a list only because the server asked whether it is one. */
  isListByGuess?: boolean;
  /** The server has had a probe here, so another would show nothing new. */
  isProbed?: boolean;
  /** The server has said what it wants here, so its reads change nothing. */
  isSettled?: boolean;
  /** A validator wants one object here, whatever the name suggests. */
  isSingle?: boolean;
}

/** One request's reply. */
export interface MadeReply {
  status: number;
  body: Sketch;
  /** The request names every field of the reply, as in GraphQL. */
  isClosed: boolean;
  method: string;
  path: string;
  /** The field behind each made-up text that it has held. */
  sources: Map<string, Sketch>;
}

export const newSketch = (known: Partial<Sketch> = {}): Sketch => ({ lists: 0, fields: new Map(), ...known });

/** The field of that name, which is added if it is new. */
export function fieldIn(parent: Sketch, name: string): Sketch {
  return cached(parent.fields, name, () => newSketch({ isAbsent: isLeftOut(name) }));
}

export const isObjectSketch = ({ kind, fields }: Sketch): boolean =>
  kind === 'object' || (kind === undefined && fields.size > 0);

export interface Placed {
  sketch: Sketch;
  path: string[];
}

/** The sketch and all below it, each before its fields. */
export function* placesIn(sketch: Sketch, path: string[] = []): Generator<Placed> {
  yield { sketch, path };
  if (sketch.isAbsent || !isObjectSketch(sketch)) return;
  for (const [name, field] of sketch.fields) yield* placesIn(field, [...path, name]);
}

/** A length is asked of strings too, and anything may be asked whether it is a list. The name tells which is meant. */
function mayBeList({ kind, fields, lists }: Sketch, name: string | undefined): boolean {
  return (
    kind === undefined && fields.size === 0 && lists === 0 && (name === undefined || name === 'data' || isPlural(name))
  );
}

function noteLists(sketch: Sketch, use: Use, name: string | undefined, level: number): void {
  if ((use === 'length' || use === 'is-list') && level === 0 && mayBeList(sketch, name))
    Object.assign(sketch, { lists: 1, isListByGuess: true });
  if (use === 'object' && level === 0 && sketch.isListByGuess)
    Object.assign(sketch, { lists: 0, isListByGuess: false });
  if (use === 'list')
    Object.assign(sketch, { lists: Math.max(sketch.lists, Math.min(level + 1, 3)), isListByGuess: false });
}

/** Takes in one use of the value at this path. Gives the sketch there. */
export function noteUse(body: Sketch, use: Use, path: string[], level: number): Sketch {
  const parent = path.slice(0, -1).reduce(fieldIn, body);
  const name = path.at(-1);
  if (use === 'word') {
    if (parent.word === undefined) parent.word = name;
    return parent;
  }
  if (use === 'method') {
    parent.fields.delete(name ?? '');
    return parent;
  }
  const sketch = name === undefined ? body : fieldIn(parent, name);
  if (use === 'probed') sketch.isProbed = true;
  if (use === 'printed') sketch.isPrinted = true;
  if (sketch.isSettled) return sketch;
  if (use === 'list' || !sketch.isSingle) noteLists(sketch, use, name, level);
  if (use === 'object' || ((use === 'string' || use === 'number') && name !== undefined)) sketch.kind ??= use;
  return sketch;
}

const isUnknown = ({ kind, fields, value, isAbsent, isProbed, isSettled }: Sketch) =>
  kind === undefined && fields.size === 0 && value === undefined && !isAbsent && !isProbed && !isSettled;

export function hintsFor({ body, isClosed }: MadeReply): Hints {
  const places = [...placesIn(body)];
  const pathsOf = (test: (sketch: Sketch) => boolean | undefined) =>
    places.filter(({ sketch }) => test(sketch)).map(({ path }) => JSON.stringify(path));
  return { unknown: pathsOf(isUnknown), absent: pathsOf(({ isAbsent }) => isAbsent), isClosed };
}

/** Gives a function that puts these replies back as they are now. */
export function checkpoint(replies: MadeReply[]): () => void {
  const statuses = replies.map((reply) => ({ reply, status: reply.status }));
  const all = (sketch: Sketch): Sketch[] => [sketch, ...[...sketch.fields.values()].flatMap(all)];
  const saved = replies
    .flatMap(({ body }) => all(body))
    .map((sketch) => ({ sketch, copy: { ...sketch, fields: new Map(sketch.fields) } }));
  return () => {
    for (const { reply, status } of statuses) reply.status = status;
    for (const { sketch, copy } of saved) {
      for (const key of Object.keys(sketch)) Reflect.deleteProperty(sketch, key);
      Object.assign(sketch, copy, { fields: new Map(copy.fields) });
    }
  };
}
