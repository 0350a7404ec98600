// The build puts these in place of the globals of the same names, all through the library. A test's fake timers then
// govern only its own code: they neither stop our waits nor set off our timeouts.
import * as timers from 'node:timers';

export { performance } from 'node:perf_hooks';

export const { setTimeout, clearTimeout, setInterval, clearInterval, setImmediate } = timers;
