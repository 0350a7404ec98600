// Moves the long replies of a suite's routes into files beside it, so that the suite stays readable.
import { lstatSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { plainFileAt } from '../../files/identity.js';
import { writeAtomically } from '../../files/write.js';
import { stringifyJson } from '../../json/stringify.js';
import { mentions } from '../../json/template.js';
import { arrayOr, type Json, type JsonObject, mapFields, objectOr, omit } from '../../json/value.js';

const LONGEST_INLINE = 200;

/** With no dot, so that no file is taken for a suite, and in lower case, for file systems that ignore case. */
function safeName(text: string): string {
  const words = text.toLowerCase().match(/[a-z\d_]+/g) ?? ['reply'];
  const name = words.join('-').slice(0, 60);
  return /^(con|prn|aux|nul|com\d|lpt\d)$/.test(name) ? `${name}-reply` : name;
}

export class ReplyFiles {
  /** As the suite names it. */
  readonly folder: string;
  /** The names of the files that the suite needs, by their text. */
  #needed = new Map<string, string>();
  readonly #written = new Map<string, string>();

  constructor(private readonly suiteFile: string) {
    this.folder = `${safeName(basename(suiteFile).replace(/(\.mcp)?\.\w+$/, ''))}-replies`;
  }

  /** Copies of the tests that name files in place of long replies. Nothing is written until `save`. */
  inFiles(tests: JsonObject[]): JsonObject[] {
    this.#needed = new Map();
    return tests.map((test) => {
      if (!test.upstreams) return test;
      const stem = safeName(String(test.tool ?? test.name));
      const upstreams = mapFields(objectOr(test.upstreams), (check) => {
        const routes = arrayOr(objectOr(check).routes).map((route) => this.#inFile(objectOr(route), stem));
        return routes.length === 0 ? check : { ...objectOr(check), routes };
      });
      return { ...test, upstreams };
    });
  }

  /** Writes the files of the last `inFiles`, and removes those of ours that the suite no longer names. */
  save(): void {
    for (const [text, name] of this.#needed) {
      if (this.#textOf(name) !== undefined) continue;
      writeAtomically(this.#pathOf(name), text);
      this.#written.set(name, text);
    }
    for (const [name, text] of this.#written) {
      if (this.#needed.has(text)) continue;
      if (this.#textOf(name) === text) rmSync(this.#pathOf(name));
      this.#written.delete(name);
    }
  }

  #inFile(route: JsonObject, stem: string): Json {
    const response = objectOr(route.response);
    const { json } = response;
    // A file takes no variables.
    if (json === undefined || stringifyJson(json).length <= LONGEST_INLINE || mentions(json, '{{')) return route;
    const text = `${stringifyJson(json, 2)}\n`;
    const name = this.#needed.get(text) ?? this.#nameFor(text, stem);
    this.#needed.set(text, name);
    return { ...route, response: { ...omit(response, (key) => key === 'json'), file: `${this.folder}/${name}` } };
  }

  /** The first name that is free, or whose file holds this very text. */
  #nameFor(text: string, stem: string): string {
    for (const [name, written] of this.#written) if (written === text) return name;
    const taken = new Set(this.#needed.values());
    for (let number = 1; ; number++) {
      const name = `${stem}${number > 1 ? `-${number}` : ''}.json`;
      if (!taken.has(name) && (this.#textOf(name) ?? text) === text) return name;
    }
  }

  #pathOf(name: string): string {
    return join(dirname(this.suiteFile), this.folder, name);
  }

  /** Nothing when the name is free, and an empty text when it is taken by something other than a file. */
  #textOf(name: string): string | undefined {
    const path = this.#pathOf(name);
    if (plainFileAt(path)) return readFileSync(path, 'utf8');
    if (plainFileAt(dirname(path))) return undefined;
    return lstatSync(path, { throwIfNoEntry: false }) && '';
  }
}
