// Changes to try when a tool fails on its replies, and neither its reads nor a validator say why.
import { isString, type Json, type JsonObject } from '../../json/value.js';
import { singular } from '../../text/words.js';
import { complaintsIn } from './complaints.js';
import { isIdentifying, isStatus } from './names.js';
import { anchorsFor, repair } from './repair.js';
import { fieldIn, isObjectSketch, type MadeReply, placesIn, type Sketch } from './sketch.js';

type Guess = () => void;

export interface Suspect {
  name: string;
  sketch: Sketch;
}

const MOST_SUSPECTS = 3;
const MOST_ANCHORS = 4;
const MOST_LOOKUPS = 6;
const WRAPPERS = ['data', 'items', 'results', 'result', 'value'];
const GOOD_STATUSES: Json[] = ['OK', 'ok', 'success', 'completed', 200, 0];

const change =
  (sketch: Sketch, known: Partial<Sketch>): Guess =>
  () =>
    Object.assign(sketch, { isAbsent: false, isSettled: true, ...known });

const asList = (sketch: Sketch): Guess =>
  change(sketch, { lists: sketch.lists + 1, value: undefined, isSettled: false, isListByGuess: false });

function guessesAt({ name, sketch }: Suspect, error: string): Guess[] {
  if (sketch.isAbsent) return [change(sketch, { value: [] }), change(sketch, { kind: 'string' })];
  const leaveOut = change(sketch, { isAbsent: true });
  if (sketch.lists > 0) return [change(sketch, { value: [] })];
  if (isObjectSketch(sketch)) return [asList(sketch), leaveOut];
  return [
    ...(sketch.word ? [change(sketch, { word: null })] : []),
    ...(/invalid (time|date)|isoformat/i.test(error) ? [change(sketch, { kind: 'string', format: 'date-time' })] : []),
    ...(error.includes("match format '%Y-%m-%d'") ? [change(sketch, { kind: 'string', format: 'date' })] : []),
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

/** The server missed a field in a copy of the reply, which is not watched. The error tells at most what it wanted from it. */
function missedInCopy(error: string, { body, path, isClosed }: MadeReply): Guess[] {
  const [, wanted, list] = /of undefined \(reading '(\w+)'\)|\.(\w+) is not iterable/.exec(error) ?? [];
  if (isClosed || (wanted ?? list) === undefined) return [];
  const nouns = path.match(/(?<=\/)[a-z_]+(?=\/|\.|$)/gi)?.slice(-1) ?? [];
  const names = list ? [list] : [...nouns, ...nouns.map(singular), ...WRAPPERS];
  return [...new Set(names)]
    .filter((name) => !body.fields.has(name))
    .map((name) => () => {
      const field = fieldIn(body, name);
      if (wanted === undefined || wanted in Array.prototype) Object.assign(field, { lists: 1, kind: 'object' });
      else if (!(wanted in String.prototype)) fieldIn(field, wanted);
    });
}

/** The tool may look in a reply for what an argument names. Arguments that the error quotes come first. */
function lookups(error: string, reads: Suspect[], args: JsonObject): Guess[] {
  const isMissed = /not found|no such|no \w+ (found|named|with|match)|unknown|(could ?n[o']t|cannot) find|not exist/i;
  const texts = Object.values(args).flat().filter(isString);
  const quoted = texts.filter((text) => text !== '' && error.includes(text));
  const words = quoted.length > 0 || !isMissed.test(error) ? quoted : texts;
  const keys = reads.filter(({ name }) => isIdentifying(name) || /title|label/i.test(name)).toReversed();
  return keys.flatMap(({ sketch }) => words.map((word) => change(sketch, { word }))).slice(0, MOST_LOOKUPS);
}

/** A whole reply that was taken for an object may be a list, and the other way round. */
function otherShape({ body, isClosed }: MadeReply): Guess[] {
  if (isClosed) return [];
  return body.lists === 0 ? [asList(body)] : [change(body, { lists: 0, kind: 'object', isSettled: false })];
}

/** The likeliest first. `reads` are in the order in which the server made them. */
export function guessesFor(error: string, replies: MadeReply[], reads: Suspect[], args: JsonObject): Guess[] {
  const complaints = complaintsIn(error);
  const anchors = complaints.length > 0 ? anchorsFor(complaints, replies).slice(1, MOST_ANCHORS) : [];
  const last = replies.at(-1);
  // A client often reads the status first, and then the message that explains it.
  const suspects = reads.slice(-MOST_SUSPECTS).toReversed();
  const ordered = suspects.toSorted((a, b) => Number(isStatus(b.name)) - Number(isStatus(a.name)));
  return [
    ...anchors.map((anchor) => () => repair(anchor, complaints, replies)),
    ...namedIn(error, replies),
    ...lookups(error, reads, args),
    ...(last && reads.length === 0 ? otherShape(last) : []),
    ...ordered.flatMap((suspect) => guessesAt(suspect, error)),
    ...(last ? missedInCopy(error, last) : []),
    ...(last && reads.length > 0 ? otherShape(last) : []),
    ...(last && last.method !== 'GET' ? [201, 204].map((status) => () => Object.assign(last, { status })) : []),
  ];
}
