// The words for how snapshots changed. Whatever comes out of here is printable.
import type { ChangeExample, SnapshotChange } from '../results.js';
import { printable } from '../text/printable.js';
import { type Palette, PLAIN } from './palette.js';

export const CHANGES_TITLE = 'Snapshot changes, rarest first';

/** A longer cell pushes on its own row only, so that one long path does not widen them all. */
const WIDEST_COLUMN = 40;

export interface ChangeRow {
  /** Empty, like `path`, in the rows for the odd values of the change above. */
  change: string;
  path: string;
  extent: string;
  values: string;
  test: string;
  isOdd: boolean;
}

const counted = (count: number, noun: string) => `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;

export const valuesOf = ({ before, after }: ChangeExample): string =>
  printable([before, after].filter((value) => value !== undefined).join(' → '));

function rowsOf({ change, path, examples }: SnapshotChange, extent: string): ChangeRow[] {
  const [usual, ...odd] = examples;
  const cells = (example?: ChangeExample) => ({
    values: example ? valuesOf(example) : '',
    test: printable(example?.test ?? ''),
  });
  return [
    { change, path: printable(path), extent, ...cells(usual), isOdd: false },
    ...odd.map((each) => ({
      change: '',
      path: '',
      extent: `but in ${counted(each.places, 'place')}`,
      ...cells(each),
      isOdd: true,
    })),
  ];
}

/** A row for each change of a run, and one under it for each value that stands out. */
export const changeRows = (changes: SnapshotChange[]): ChangeRow[] =>
  changes.flatMap((each) => rowsOf(each, `${counted(each.places, 'place')} in ${counted(each.snapshots, 'snapshot')}`));

function aligned(rows: ChangeRow[], colour: Palette): string[] {
  const widthOf = (name: 'path' | 'extent' | 'values') =>
    rows.reduce((most, row) => (row[name].length > WIDEST_COLUMN ? most : Math.max(most, row[name].length)), 0);
  const [pathWidth, extentWidth, valuesWidth] = [widthOf('path'), widthOf('extent'), widthOf('values')];
  return rows.map(({ change, path, extent, values, test, isOdd }) => {
    const cells = [
      change.padEnd('changed'.length),
      colour.bold(path.padEnd(pathWidth)),
      extent.padEnd(extentWidth),
      test ? `${values.padEnd(valuesWidth)}  ${colour.dim(test)}` : values,
    ];
    const line = cells.join('  ').trimEnd();
    return isOdd ? colour.yellow(line) : line;
  });
}

export const changeLines = (changes: SnapshotChange[], colour = PLAIN): string[] =>
  aligned(changeRows(changes), colour);

/** For the failure of one test, which needs no count of snapshots and no name. */
export function ownChangeLines(changes: SnapshotChange[], colour = PLAIN): string[] {
  const rows = changes.flatMap((each) => rowsOf(each, counted(each.places, 'place')));
  return aligned(
    rows.map((row) => ({ ...row, test: '' })),
    colour,
  );
}
