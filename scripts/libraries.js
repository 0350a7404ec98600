import { readFileSync } from 'node:fs';

/** The names that src/libraries.ts passes to `bundled`. */
export function bundledLibraries() {
  const calls = readFileSync('src/libraries.ts', 'utf8').matchAll(/= bundled<[^;]*>\(\s*'([^']+)'/g);
  return [...calls].map(([, name]) => name);
}
