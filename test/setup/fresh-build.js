// Tests run dist/, so it is built first if the sources have changed. `vitest --watch` does so before each run.
import { buildIfStale } from '../../scripts/stamp.js';

export function setup(project) {
  buildIfStale();
  project.onTestsRerun(() => {
    buildIfStale();
  });
}
