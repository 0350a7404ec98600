// Cleanup that must also happen when the process exits at once, as on a second Ctrl-C.
const cleanups = new Set<() => void>();

function runAll(): void {
  for (const cleanup of cleanups) cleanup();
}

/** Gives the function that calls it off. One listener serves all, since Node.js warns of more than ten. */
export function atExit(cleanup: () => void): () => void {
  if (cleanups.add(cleanup).size === 1) process.on('exit', runAll);
  return () => {
    cleanups.delete(cleanup);
    if (cleanups.size === 0) process.off('exit', runAll);
  };
}
