// The commands that the summary of snapshot changes suggests.
import type { Report, RunCommand, SnapshotChange } from '../results.js';
import { isAtOrBelow } from '../snapshot/acceptance.js';
import { printable } from '../text/printable.js';
import { commandLine, flagWords } from '../text/shell.js';
import { defuse } from './reporter.js';

const MOST_SUGGESTED = 20;
/** One mistake often shows twice, in two tests or in two formats. */
const FEWEST_COMMON = 3;
const SECRETS_NOTE = 'put yours back in place of *** before you run one of these';

export interface Suggestion {
  label: string;
  text: string;
  /** The text is to be pasted into a shell, and is no sentence. */
  isCommand: boolean;
}

/** The count of the rarest, or 0 when all are equally common. */
function rarestOf(counts: number[]): number {
  const fewest = counts.reduce((a, b) => Math.min(a, b), Infinity);
  return counts.some((count) => count > fewest) ? fewest : 0;
}

/**
 * The paths of the changes that look intended: those more than half as common as the most common one, with no odd
 * value. Snapshots are counted where that tells enough, so that one long list does not outweigh them all.
 * The rarest are never among them, and neither is a path that would take any other change with it.
 */
export function commonPaths(changes: SnapshotChange[]): string[] {
  const unit = changes.some(({ snapshots }) => snapshots >= FEWEST_COMMON) ? 'snapshots' : 'places';
  const half = changes.reduce((most, each) => Math.max(most, each[unit]), 0) / 2;
  const rarest = rarestOf(changes.map(({ places }) => places));
  const isCommon = (each: SnapshotChange) =>
    each[unit] >= FEWEST_COMMON && each[unit] > half && each.places > rarest && each.examples.length < 2;
  const others = changes.filter((each) => !isCommon(each));
  const paths = [...new Set(changes.filter(isCommon).map(({ path }) => path))].slice(-MOST_SUGGESTED);
  return paths.filter((path) => !others.some((other) => isAtOrBelow(other.path, path)));
}

function commandWith(words: string[], { program, suites, flags, server }: RunCommand, { shard }: Report): string {
  const share = shard && `--shard ${shard.index}/${shard.count}`;
  return printable(
    [program, ...suites, flags, share, commandLine(words), server && `-- ${server}`].filter(Boolean).join(' '),
  );
}

export function suggestionsFor(report: Report): Suggestion[] {
  const { snapshotChanges = [], command } = report;
  const suggest = (label: string, words: string[]): Suggestion =>
    command
      ? { label, text: commandWith(words, command, report), isCommand: true }
      : { label, text: printable(`run the tests again with ${commandLine(words)}`), isCommand: false };
  // A path that must be altered for a CI log would match no change when pasted.
  const paths = commonPaths(snapshotChanges).filter((path) => defuse(path) === path);
  const accepts = paths.flatMap((path) => flagWords('--accept', path));
  const hasSecrets = `${command?.flags} ${command?.server}`.includes('***');
  return [
    accepts.length > 0
      ? suggest('Accept some', accepts)
      : { label: 'Accept some', text: 'add --accept and the path of each change that you intend', isCommand: false },
    suggest('One by one', ['--review']),
    suggest('All', ['-u']),
    ...(hasSecrets ? [{ label: 'Secrets', text: SECRETS_NOTE, isCommand: false }] : []),
  ];
}

export const suggestionLines = (report: Report): string[] =>
  suggestionsFor(report).map(({ label, text }) => `${`${label}:`.padEnd(14)}${text}`);
