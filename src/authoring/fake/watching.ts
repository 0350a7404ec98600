// Our end of the watcher: it marks replies so that the watcher knows them, and takes its notes into their sketches.

import { closeSync, fstatSync, openSync, readSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { temporaryFolder } from '../../files/temporary.js';
import { tryParseJson } from '../../json/parse.js';
import { arrayOr, isString } from '../../json/value.js';
import { watcherPath } from '../../libraries.js';
import { requireOption } from '../../world/intercept/environment.js';
import type { Suspect } from './guesses.js';
import { DEEPEST, FOLDER_VARIABLE, hintsFileOf, marked, NOTES_FILE, type Note, USES } from './notes.js';
import { pythonPathFor, startStep } from './python.js';
import { hintsFor, type MadeReply, noteUse, type Sketch } from './sketch.js';
import { takeVariablesRead } from './variables/reads.js';

/** The server wrote the line, so it is checked. */
function noteIn(line: string): Note[] {
  const [reply, use, path, level] = arrayOr(tryParseJson(line));
  const isPath = Array.isArray(path) && path.length <= 4 * DEEPEST && path.every(isString);
  const isNote = USES.some((each) => each === use) && isPath && Number.isInteger(level);
  return isNote ? [[reply, use, path, level] as Note] : [];
}

export class Watching {
  readonly #temporary = temporaryFolder('mcp-jest-reads-');
  readonly #notes = openSync(join(this.#temporary.folder, NOTES_FILE), 'a+');
  readonly #pythonPath = pythonPathFor(this.#temporary.folder);
  /** By number. An old one is kept, since the server may have kept it too. */
  readonly #replies: MadeReply[] = [];
  #bytesRead = 0;

  /** What a server with this environment needs besides. */
  environment(env: NodeJS.ProcessEnv): Record<string, string> {
    const options = [env.NODE_OPTIONS, requireOption(watcherPath())];
    return {
      [FOLDER_VARIABLE]: this.#temporary.folder,
      NODE_OPTIONS: options.filter(Boolean).join(' '),
      PYTHONPATH: [this.#pythonPath, env.PYTHONPATH].filter(Boolean).join(delimiter),
    };
  }

  mark(json: string, reply: MadeReply): string {
    const number = this.#replies.push(reply) - 1;
    writeFileSync(join(this.#temporary.folder, hintsFileOf(number)), JSON.stringify(hintsFor(reply)));
    return marked(json, number);
  }

  /** Takes in what the server has done since the last time. */
  takeNotes(): { reads: Suspect[]; wasProbed: boolean } {
    const reads = new Map<Sketch, Suspect>();
    let wasProbed = false;
    const notes = this.#newLines().flatMap(noteIn);
    const finishStep = startStep(notes, this.#replies);
    for (const [number, use, path, level] of notes) {
      const reply = this.#replies[number];
      if (!reply) continue;
      const sketch = noteUse(reply.body, use, path, level);
      if (use === 'read') reads.set(sketch, { name: path.at(-1) ?? '', sketch });
      wasProbed ||= use === 'probed' || use === 'list';
    }
    return { reads: [...reads.values()], wasProbed: finishStep() || wasProbed };
  }

  variablesRead(): string[] {
    return takeVariablesRead(this.#temporary.folder);
  }

  close(): void {
    closeSync(this.#notes);
    this.#temporary.remove();
  }

  #newLines(): string[] {
    const bytes = Buffer.alloc(Math.max(0, fstatSync(this.#notes).size - this.#bytesRead));
    readSync(this.#notes, bytes, 0, bytes.length, this.#bytesRead);
    const whole = bytes.subarray(0, bytes.lastIndexOf('\n') + 1);
    this.#bytesRead += whole.length;
    return whole.toString().split('\n');
  }
}
