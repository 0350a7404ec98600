// Where `performance.sessionPerCall` would pass without having measured what it says.
import type { ServerSpec } from '../connection/model.js';
import { inside, problemAt } from '../files/source.js';
import type { Problem } from '../problem.js';
import type { Test } from './model.js';
import type { TestKeys } from './test-keys.js';

/** `server` is the suite's. */
export function checkSessionPerCall(
  { type, value, locationOf }: TestKeys,
  test: Test,
  server: ServerSpec,
  problems: Problem[],
): void {
  const refuse = (why: string, advice: string) =>
    problems.push(
      problemAt(inside(locationOf('performance'), 'sessionPerCall'), `"sessionPerCall" ${why}.`, advice, 'key'),
    );
  if (type === 'run' || type === 'http') refuse(`needs a session, and this ${type} test opens none`, 'Remove it.');
  else if (!(test.server?.spec ?? server).http)
    refuse(
      'needs a server over HTTP. Without a "url", each connection gets a new server, which keeps nothing from the last',
      'Give "url" in "server", or remove "sessionPerCall".',
    );
  else if (value.notifications !== undefined)
    refuse('ends the session at the reply, so "notifications" would miss some', 'Check them in a test of their own.');
}
