// The scripted server with a child that never exits. It writes both ids to pids.json before it answers anything.
// With the argument "stay", the server also ignores the end of its input.
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';

// Windows ends a child of Node.js with its parent unless it is detached, which would leave the runner nothing to do.
const child = spawn(process.execPath, ['-e', 'setInterval(() => {}, 1000)'], {
  detached: true,
  stdio: ['ignore', 'inherit', 'inherit'],
});
child.unref();
writeFileSync('pids.json', JSON.stringify([process.pid, child.pid]));
if (process.argv.includes('stay')) setInterval(() => {}, 1000);
await import('../../servers/scripted.js');
