import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { type FSWatcher, watch } from 'chokidar';
import { isWithin } from '../../files/identity.js';
import { SOURCE_CODE } from '../file-kinds.js';
import type { Dependencies, RunOutcome } from './protocol.js';

const NEVER_WATCHED =
  /^(node_modules|\.git|\.hg|\.venv|venv|__pycache__|__snapshots__|.*\.snap|\.mcp-jest-.*|.*[.~]sw.|.*~)$/;

/** An input may be a folder of fixtures. */
const hasInput = ({ inputs }: Dependencies, path: string) => inputs.some((input) => isWithin(input, path));

/** Watches files, and knows which suites a change affects. */
export class Changes {
  readonly #watcher: FSWatcher;
  readonly #dependencies = new Map<string, Dependencies>();
  readonly #watched = new Set<string>();
  #written: RunOutcome['written'] = {};
  /** Each changed path, and whether that was during a run. */
  readonly #changed = new Map<string, boolean>();

  constructor(onChange: () => void, isRunning: () => boolean, onError: (error: unknown) => void) {
    this.#watcher = watch([], { ignoreInitial: true, ignored: (path) => NEVER_WATCHED.test(basename(path)) });
    this.#watcher.on('error', onError).on('all', (event, path) => {
      if (event.endsWith('Dir')) return;
      this.#changed.set(path, isRunning() && this.#changed.get(path) !== false);
      onChange();
    });
  }

  /** Resolves when the watcher has looked through the folders. */
  async start(files: string[]): Promise<void> {
    const ready = new Promise<void>((resolve) => this.#watcher.once('ready', resolve));
    this.#watch([process.cwd(), ...files.map(dirname)]);
    await ready;
  }

  learn({ dependencies, written }: RunOutcome): void {
    for (const each of dependencies) this.#dependencies.set(each.suite, each);
    this.noteWritten(written);
    this.#watch(dependencies.flatMap(({ inputs, folders }) => [...folders, ...inputs]));
  }

  /** These writes start no run. */
  noteWritten(written: RunOutcome['written']): void {
    this.#written = { ...this.#written, ...written };
  }

  /** The suites among these that the changes since the last call affect. */
  takeAffected(suites: string[]): string[] {
    const known = [...this.#dependencies.values()];
    const isInput = (path: string) => suites.includes(path) || known.some((each) => hasInput(each, path));
    const isOwnWrite = (path: string) =>
      path in this.#written && this.#written[path] === statSync(path, { throwIfNoEntry: false })?.mtimeMs;
    // A log or a database that the server writes as it runs would start the next run, without end.
    const paths = [...this.#changed].flatMap(([path, duringRun]) =>
      isOwnWrite(path) || (duringRun && !isInput(path) && !SOURCE_CODE.test(path)) ? [] : path,
    );
    this.#changed.clear();
    // Code that no suite is known to use may be imported by any server.
    const isStray = (path: string) =>
      SOURCE_CODE.test(path) &&
      !isInput(path) &&
      !known.some(({ folders }) => folders.some((folder) => isWithin(folder, path)));
    if (paths.some(isStray)) return suites;
    return suites.filter((suite) => {
      const needs = this.#dependencies.get(suite);
      // Nothing is known of a suite that has not loaded, so any change may have fixed it.
      return paths.some(
        (path) =>
          !needs ||
          path === suite ||
          hasInput(needs, path) ||
          (!isInput(path) && needs.folders.some((folder) => isWithin(folder, path))),
      );
    });
  }

  /** For suites that did not load this time. */
  forget(suites: string[]): void {
    for (const suite of suites) this.#dependencies.delete(suite);
  }

  close(): Promise<void> {
    return this.#watcher.close();
  }

  #watch(paths: string[]): void {
    for (const path of paths) {
      if ([...this.#watched].some((folder) => isWithin(folder, path))) continue;
      this.#watched.add(path);
      this.#watcher.add(path);
    }
  }
}
