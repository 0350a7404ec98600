// The text of a review. Whatever comes out of here is printable.
import { displayPath } from '../../files/read.js';
import { isString } from '../../json/value.js';
import type { Palette } from '../../report/palette.js';
import { changeLines, ownChangeLines } from '../../report/snapshot-changes.js';
import { colourDiff } from '../../report/wording.js';
import { acceptChanges, findChanges, idOfChange } from '../../snapshot/changes.js';
import type { PendingSnapshot } from '../../snapshot/pending.js';
import { holdsData } from '../../snapshot/spec.js';
import { diffTexts, diffValues } from '../../text/diff.js';
import { indent, printable } from '../../text/printable.js';
import { plural, someOf } from '../../text/words.js';
import { isAbout, type Question } from './questions.js';
import { passes, type Standing } from './standing.js';

/** The first key of each is the one that is shown. `u` and `s` are those of Jest's review. */
const KEYS = {
  accept: ['a', 'u'],
  reject: ['r', 's'],
  'one by one': ['o'],
  back: ['b'],
  quit: ['q'],
  help: ['?', 'h'],
};

export type Answer = keyof typeof KEYS;

export const HELP = `  a  Store this change now, in the snapshots that it is shown for. Their other changes are asked apart.
  r  Leave the snapshots as they are. Their tests go on failing.
  o  Look at this change in each of its snapshots, and answer for each.
  b  Go back from there, to answer for the rest of them at once.
  q  Stop. What you accepted stays stored, as it does after Ctrl-C.`;

/** What a screen needs besides its diff. */
const OTHER_ROWS = 14;
const FEWEST_DIFF_ROWS = 10;
const MOST_NAMED = 5;

export const answerFor = (key: string, offered: Answer[]): Answer | undefined =>
  offered.find((answer) => KEYS[answer].includes(key));

export const keysLine = (offered: Answer[], colour: Palette): string =>
  `Keys: ${offered.map((answer) => `${colour.bold(KEYS[answer][0])} ${answer}`).join(', ')}.`;

/** Just what accepting would do to the snapshot. */
function diffRows({ stored, received, form }: PendingSnapshot, question: Question): string[] {
  const next = stored === undefined ? received : acceptChanges(stored, received, isAbout(question));
  const isText = !holdsData(form.format) && isString(stored) && isString(next);
  return (isText ? diffTexts(stored, next, 'Snapshot') : diffValues(stored, next, 'Snapshot'))?.split('\n') ?? [];
}

const missingLine = ({ snapshots }: Question) =>
  snapshots[0]?.predecessor
    ? `${plural(snapshots.length, 'renamed snapshot')}, with the same content as before`
    : plural(snapshots.length, 'new snapshot');

function otherChanges({ stored, received }: PendingSnapshot, question: Question): string[] {
  const others = stored === undefined ? [] : findChanges(stored, received).filter((each) => !isAbout(question)(each));
  if (others.length === 0) return [];
  return [`Not part of this answer: ${printable(someOf(others.map(idOfChange), MOST_NAMED))}`];
}

function snapshotText(snapshot: PendingSnapshot, question: Question, mostRows: number, colour: Palette): string {
  const rows = diffRows(snapshot, question);
  const notes = [
    ...(rows.length > mostRows ? ['… o shows more of this diff'] : []),
    ...(snapshot.predecessor ? [`Before the rename: ${printable(displayPath(snapshot.predecessor))}`] : []),
    ...otherChanges(snapshot, question),
  ];
  const place = `${displayPath(snapshot.file)}${snapshot.inline ? ' (inline)' : ''}`;
  const heading = `${colour.bold(printable(snapshot.test))}  ${colour.cyan(printable(place))}`;
  return [heading, colourDiff(rows.slice(0, mostRows).join('\n'), colour), ...notes.map(colour.dim)].join('\n');
}

const screen = (title: string, parts: string[], colour: Palette) =>
  `${colour.bold(`── ${title} ──`)}\n${indent(parts.join('\n\n'), '  ')}`;

/** A change in all of its snapshots, with as much of the first one's diff as fits on the screen. */
export function questionScreen(title: string, question: Question, colour: Palette): string {
  const { change, snapshots } = question;
  const summary = change ? changeLines([change], colour) : [missingLine(question)];
  const names = printable(someOf([...new Set(snapshots.map(({ test }) => test))], MOST_NAMED));
  if (snapshots.length > 1) summary.push(colour.dim(`In ${names}. This is the first:`));
  const mostRows = Math.max((process.stdout.rows ?? Infinity) - OTHER_ROWS, FEWEST_DIFF_ROWS);
  const example = snapshots.slice(0, 1).map((snapshot) => snapshotText(snapshot, question, mostRows, colour));
  return screen(title, [summary.join('\n'), ...example], colour);
}

/** A change in one of its snapshots. The summary is last, where a long diff cannot push it off the screen. */
export function snapshotScreen(title: string, question: Question, colour: Palette): string {
  const { change, snapshots } = question;
  const diffs = snapshots.map((snapshot) => snapshotText(snapshot, question, Infinity, colour));
  return screen(
    title,
    [...diffs, change ? ownChangeLines([change], colour).join('\n') : missingLine(question)],
    colour,
  );
}

/** `written` counts snapshots. */
export function closingLines(written: number, standing: Standing, colour: Palette): string {
  const { failing, errors } = standing;
  const stored = written === 0 ? 'No snapshot was changed.' : `${plural(written, 'snapshot')} stored.`;
  if (passes(standing)) return `${stored} ${colour.green('Nothing is left failing.')}`;
  const names = someOf([...new Set(failing)], MOST_NAMED);
  const verb = failing.length === 1 ? 'fails' : 'fail';
  const left = failing.length > 0 ? [`${plural(failing.length, 'test')} still ${verb}: ${names}`, ...errors] : errors;
  return [stored, ...left.map((line) => colour.red(printable(line)))].join('\n');
}
