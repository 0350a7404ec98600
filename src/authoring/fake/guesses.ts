// Changes to try when a tool fails on its replies, and neither its reads nor a validator say why.
import type { Json } from '../../json/value.js';
import { complaintsIn } from './complaints.js';
import { isStatus } from './names.js';
import { anchorsFor, repair } from './repair.js';
import { isObjectSketch, type MadeReply, placesIn, type Sketch } from './sketch.js';

type Guess = () => void;

export interface Suspect {
  name: string;
  sketch: Sketch;
}

const MOST_SUSPECTS = 3;
const MOST_ANCHORS = 4;
const GOOD_STATUSES: Json[] = ['OK', 'ok', 'success', 'completed', 200, 0];

const change =
  (sketch: Sketch, known: Partial<Sketch>): Guess =>
  () =>
    Object.assign(sketch, { isAbsent: false, isSettled: true, ...known });

const asList = (sketch: Sketch): Guess =>
  change(sketch, { lists: sketch.lists + 1, value: undefined, isSettled: false });

function guessesAt({ name, sketch }: Suspect, error: string): Guess[] {
  if (sketch.isAbsent) return [change(sketch, { value: [] }), change(sketch, { kind: 'string' })];
  const leaveOut = change(sketch, { isAbsent: true });
  if (sketch.lists > 0) return [change(sketch, { value: [] })];
  if (isObjectSketch(sketch)) return [asList(sketch), leaveOut];
  return [
    ...(/invalid (time|date)|isoformat/i.test(error) ? [change(sketch, { kind: 'string', format: 'date-time' })] : []),
    ...(/invalid url/i.test(error) ? [change(sketch, { kind: 'string', format: 'uri' })] : []),
    ...(isStatus(name) ? GOOD_STATUSES.map((value) => change(sketch, { value })) : []),
    asList(sketch),
    leaveOut,
    change(sketch, { value: true }),
    change(sketch, { kind: 'number' }),
  ];
}

/** Such as "labels" in "issue.labels.map is not a function". The server may have read it from a copy that was not watched. */
function namedIn(error: string, replies: MadeReply[]): Guess[] {
  const [, name, method] = /(\w+)\??(?:\.(\w+) is not a function| is not iterable)/.exec(error) ?? [];
  const fields = replies.flatMap(({ body }) => [...placesIn(body)]).filter(({ path }) => path.at(-1) === name);
  if (name === undefined) return [];
  return fields.map(({ sketch }) => {
    if (method === undefined || method in Array.prototype) return asList(sketch);
    return change(sketch, { kind: method in String.prototype ? 'string' : 'number', lists: 0 });
  });
}

/** The likeliest first. `reads` are in the order in which the server made them. */
export function guessesFor(error: string, replies: MadeReply[], reads: Suspect[]): Guess[] {
  const complaints = complaintsIn(error);
  const anchors = complaints.length > 0 ? anchorsFor(complaints, replies).slice(1, MOST_ANCHORS) : [];
  const last = replies.at(-1);
  // A client often reads the status first, and then the message that explains it.
  const suspects = reads.slice(-MOST_SUSPECTS).toReversed();
  const ordered = suspects.toSorted((a, b) => Number(isStatus(b.name)) - Number(isStatus(a.name)));
  return [
    ...anchors.map((anchor) => () => repair(anchor, complaints, replies)),
    ...namedIn(error, replies),
    ...(last && !last.isClosed && reads.length === 0 && last.body.lists === 0 ? [asList(last.body)] : []),
    ...ordered.flatMap((suspect) => guessesAt(suspect, error)),
    ...(last && last.method !== 'GET' ? [201, 204].map((status) => () => Object.assign(last, { status })) : []),
  ];
}
