// The file of a recording. It is whole at every moment, and never takes the place of a file that is not its own.
import { closeSync, constants, copyFileSync, linkSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { writeAtomically } from '../../files/write.js';
import { codeOf } from '../../problem.js';

/** A write within one page of memory is done whole or not at all, even when the process is killed. */
const PAGE = 4096;

/** session.mcp.json, session-2.mcp.json and so on. */
function numbered(file: string, number: number): string {
  if (number === 1) return file;
  const name = basename(file).replace(/(\.mcp)?(\.[^.]+)?$/, `-${number}$&`);
  return join(dirname(file), name);
}

/** False when the name is taken. */
function copyAsNew(draft: string, file: string): boolean {
  try {
    try {
      linkSync(draft, file);
    } catch {
      // Some file systems have no links.
      copyFileSync(draft, file, constants.COPYFILE_EXCL);
    }
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw error;
  }
}

function stampOf(file: string): string {
  const stats = statSync(file, { throwIfNoEntry: false });
  return `${stats?.ino} ${stats?.size} ${stats?.mtimeMs}`;
}

export class SuiteFile {
  /** Set by the first save. */
  path?: string;
  #saved: string[] = [];
  #stamp = '';

  constructor(private readonly wanted: string) {}

  /** When someone else has changed the file since the last save, it is left to them and a new one is started. */
  save(parts: string[]): void {
    if (this.path === undefined || stampOf(this.path) !== this.#stamp) this.path = this.#create(parts.join(''));
    else if (!this.#patchLastPage(this.path, parts)) writeAtomically(this.path, parts.join(''));
    this.#saved = parts;
    this.#stamp = stampOf(this.path);
  }

  #create(text: string): string {
    const draft = join(dirname(this.wanted), `.mcp-jest-${process.pid}.new`);
    writeAtomically(draft, text);
    try {
      let number = 1;
      while (!copyAsNew(draft, numbered(this.wanted, number))) number++;
      return numbered(this.wanted, number);
    } finally {
      rmSync(draft, { force: true });
    }
  }

  /** Most calls only add a little at the end, which spares writing a long file again. */
  #patchLastPage(path: string, parts: string[]): boolean {
    const firstChanged = this.#saved.findIndex((part, index) => part !== parts[index]);
    if (firstChanged === -1) return false;
    const { size } = statSync(path);
    const start = size - Buffer.byteLength(this.#saved.slice(firstChanged).join(''));
    const bytes = Buffer.from(parts.slice(firstChanged).join(''));
    const end = start + bytes.length;
    if (end < size || Math.floor(start / PAGE) !== Math.floor((end - 1) / PAGE)) return false;
    const descriptor = openSync(path, 'r+');
    try {
      return writeSync(descriptor, bytes, 0, bytes.length, start) === bytes.length;
    } finally {
      closeSync(descriptor);
    }
  }
}
