// Settings of V8 that pay off in a larger run. A small run gets none: after any flag is set, Node.js compiles its own
// modules again instead of taking them from its cache, which costs 10 to 20 ms.
import { statSync } from 'node:fs';
import { nodeV8 } from '../libraries.js';

const LARGE_FILES_BYTES = 2 ** 20;
const MEDIUM_RUN_TESTS = 200;
const LARGE_RUN_TESTS = 2500;

interface Setting {
  flag: string;
  /** The last version of Node.js that is known to have the flag. An unknown flag prints an error. */
  until: number;
}

/** A test's garbage dies with the test, so a young heap that stays small saves memory. */
const SMALL_YOUNG_HEAP: Setting = { flag: '--semi-space-growth-factor=1', until: 22 };
/** Most functions run once in a test, so by default they are optimised only after thousands of tests. */
const OPTIMISE_EARLY: Setting = { flag: '--interrupt-budget=15000', until: 20 };
/** The optimiser takes a core from the server, and a medium run ends before that work pays off. */
const OPTIMISE_LATE: Setting = { flag: '--interrupt-budget=300000', until: 20 };

function apply({ flag, until }: Setting): void {
  if (Number.parseInt(process.versions.node, 10) <= until) nodeV8().setFlagsFromString(flag);
}

function sizeOf(file: string): number {
  try {
    return statSync(file).size;
  } catch {
    // Loading the file reports why.
    return 0;
  }
}

export function tuneForLoading(files: string[]): void {
  if (files.reduce((bytes, file) => bytes + sizeOf(file), 0) < LARGE_FILES_BYTES) return;
  apply(SMALL_YOUNG_HEAP);
  apply(OPTIMISE_EARLY);
}

/** It takes effect while the server starts, when the modules that a run needs have been loaded. */
export function tuneForRunning(testCount: number): void {
  if (testCount < MEDIUM_RUN_TESTS) return;
  setImmediate(apply, testCount < LARGE_RUN_TESTS ? OPTIMISE_LATE : OPTIMISE_EARLY);
}
