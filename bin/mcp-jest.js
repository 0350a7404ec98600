#!/usr/bin/env node
// Start-up is most of a small run. So this is CommonJS, by the package.json beside it, and runs the command from a code cache.
const { readFileSync } = require('node:fs');
const { Script } = require('node:vm');

const filename = require.resolve('../dist/cli.cjs');
const script = new Script(readFileSync(filename, 'utf8'), {
  filename,
  cachedData: readFileSync(require.resolve('../dist/cli.cache')),
});
script.runInThisContext()(require, filename, (url) => import(url));
