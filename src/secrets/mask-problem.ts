// A file may hold credentials that nothing has told us of yet, and a problem may quote them.
import type { Problem } from '../problem.js';
import { credentialsIn } from './credentials.js';
import { isCredential, isDistinctive } from './names.js';
import { MASK, Secrets } from './secrets.js';

/** The problem without the credentials that are written at its place. */
export function maskWrittenCredentials(problem: Problem, written: string): Problem {
  const secrets = new Secrets();
  for (const { start, end, name } of credentialsIn(written)) {
    const value = written.slice(start, end);
    if (isDistinctive(value) && isCredential(name, value)) secrets.add(value);
  }
  const { excerpt: _, ...withoutExcerpt } = problem;
  return { ...problem, ...secrets.maskProblem(withoutExcerpt) };
}

/**
 * Masks the words of a message that the excerpt of the line hides. YAML takes a password that starts with "*" or "!"
 * for an alias or a tag, and quotes it in its message.
 */
export const maskHiddenWords = (message: string, line: string, excerpt: string) =>
  message.replace(/(?<=["<]|: )[^\s"<>]{3,}(?=[">]|\.$)/g, (word) =>
    line.includes(word) && !excerpt.includes(word) ? MASK : word,
  );
