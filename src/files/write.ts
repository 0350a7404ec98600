import { chmodSync, mkdirSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError, messageOf } from '../problem.js';
import { displayPath } from './read.js';

function replaceFile(file: string, content: string | Buffer): void {
  const existing = statSync(file, { throwIfNoEntry: false });
  // A rename would put a plain file in the place of a device or a pipe, such as /dev/stdout.
  if (existing && !existing.isFile()) {
    writeFileSync(file, content);
    return;
  }
  const target = existing ? realpathSync(file) : file;
  const draft = join(dirname(target), `.mcp-jest-${process.pid}.tmp`);
  mkdirSync(dirname(target), { recursive: true });
  try {
    writeFileSync(draft, content, { mode: existing?.mode });
    if (existing) chmodSync(draft, existing.mode);
    renameSync(draft, target);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

/** What this process has written, so that --watch can tell its own writes from the user's. */
export const writtenFiles = new Set<string>();

/** Writes the whole file or leaves it as it was. Throws an InputError. */
export function writeAtomically(file: string, content: string | Buffer): void {
  try {
    replaceFile(file, content);
    writtenFiles.add(resolve(file));
  } catch (error) {
    const message = `The file cannot be written (${messageOf(error)}).`;
    throw new InputError({ file: displayPath(file), message, mend: 'Check the folder and its permissions.' });
  }
}
