#!/usr/bin/env node
// Start-up is most of a small run. So this is CommonJS, by the package.json beside it, and runs the command from a code cache.
const { readFileSync } = require('node:fs');
const { setFlagsFromString } = require('node:v8');
const { Script } = require('node:vm');

const filename = require.resolve('../dist/cli.cjs');
const script = new Script(readFileSync(filename, 'utf8'), {
  filename,
  cachedData: readFileSync(require.resolve('../dist/cli.cache')),
});
// A test's garbage dies with the test, so a young heap that stays small saves memory and time. The flag comes after the
// cache, which is valid for the default flags only, and is set where it is known to exist.
if (Number.parseInt(process.versions.node, 10) <= 22) setFlagsFromString('--semi-space-growth-factor=1');
script.runInThisContext()(require, filename, (url) => import(url));
