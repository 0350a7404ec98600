// Notes which variables a Node.js server reads. It runs inside the server, as a part of the watcher.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** In the watcher's folder, with one name on each line. */
const VARIABLES_FILE = 'variables.txt';

/** The names that servers have read since the last time. */
export function takeVariablesRead(folder: string): string[] {
  const file = join(folder, VARIABLES_FILE);
  const text = readFileSync(file, { encoding: 'utf8', flag: 'a+' });
  if (text !== '') writeFileSync(file, '');
  return [...new Set(text.split('\n'))];
}

export function watchVariables(folder: string): void {
  const noted = new Set<string>();
  /** Copying the environment lists its names and then reads each once, which says nothing of what is used. */
  let listed = new Set<string | symbol>();
  function note(name: string): void {
    noted.add(name);
    try {
      appendFileSync(join(folder, VARIABLES_FILE), `${name}\n`);
    } catch {
      // The folder has gone, so nobody reads the names any more.
    }
  }
  process.env = new Proxy(process.env, {
    get(env, name) {
      if (!listed.delete(name) && typeof name === 'string' && !noted.has(name)) note(name);
      return Reflect.get(env, name);
    },
    // The real object refuses the way in which a proxy would set a value.
    set: (env, name, value) => Reflect.set(env, name, value),
    ownKeys(env) {
      const names = Reflect.ownKeys(env);
      listed = new Set(names);
      queueMicrotask(() => listed.clear());
      return names;
    },
  });
}
