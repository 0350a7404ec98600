// Builds dist/ again whenever a source changes.
import { join } from 'node:path';
import { watch } from 'chokidar';
import { buildIfStale, GENERATED, ROOT, SOURCES } from './stamp.js';

/** A checkout, or "save all", changes many files at once. */
const QUIET_MS = 100;

function build() {
  try {
    if (buildIfStale()) console.log('Built.');
  } catch (error) {
    console.error(error.message);
  }
}

let timer;
watch(
  SOURCES.map((path) => join(ROOT, path)),
  { ignored: join(ROOT, GENERATED), ignoreInitial: true },
)
  .on('all', () => {
    clearTimeout(timer);
    timer = setTimeout(build, QUIET_MS);
  })
  .on('ready', () => {
    console.log('Watching the sources. Press Ctrl-C to stop.');
    build();
  });
