// Another job on a busy machine: it works and rests in turn, each for up to half a second, until its stdin closes.
import { setTimeout as rest } from 'node:timers/promises';

process.stdin.on('end', () => process.exit()).resume();
for (;;) {
  const end = performance.now() + 500 * Math.random();
  while (performance.now() < end);
  await rest(500 * Math.random());
}
