import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The first of these files in the folder or above it. */
export function findUpwards(folder: string, names: string[]): string | undefined {
  const found = names.map((name) => join(folder, name)).find(existsSync);
  return found ?? (dirname(folder) === folder ? undefined : findUpwards(dirname(folder), names));
}
