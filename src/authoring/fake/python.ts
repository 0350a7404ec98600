// Our end of watcher.py, beyond what it shares with the watcher for Node.js.
import { copyFileSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { watcherPath } from '../../libraries.js';
import type { Note } from './notes.js';
import { fieldIn, type MadeReply, noteUse, placesIn } from './sketch.js';

/** Gives the folder for PYTHONPATH. It holds a copy, since Python writes its cache beside the file. */
export function pythonPathFor(temporaryFolder: string): string {
  const folder = join(temporaryFolder, 'python');
  mkdirSync(folder);
  copyFileSync(join(dirname(watcherPath()), 'watcher.py'), join(folder, 'sitecustomize.py'));
  return folder;
}

const shapeOf = (replies: MadeReply[]) =>
  JSON.stringify(
    replies.map(({ body }) => [...placesIn(body)].map(({ path, sketch }) => [path, sketch.kind, sketch.lists])),
  );

/** `items = data if isinstance(data, list) else []` passes without a list, and shows nothing. */
function giveListIfUnread({ body }: MadeReply, path: string[]): void {
  const { fields } = path.reduce(fieldIn, body);
  if ([...fields.values()].every(({ isAbsent }) => isAbsent)) noteUse(body, 'list', path, 0);
}

/** Call this before a round's notes are taken in, and its result after. That tells whether another round is needed. */
export function startStep(notes: Note[], replies: MadeReply[]): () => boolean {
  const numbers = new Set(notes.filter(([, use]) => use === 'stepwise').map(([number]) => number));
  const stepwise = [...numbers].flatMap((number) => replies[number] ?? []);
  const before = shapeOf(stepwise);
  return () => {
    for (const [number, use, path] of notes) {
      const reply = replies[number];
      if (reply && use === 'is-list' && numbers.has(number)) giveListIfUnread(reply, path);
    }
    return shapeOf(stepwise) !== before;
  };
}
