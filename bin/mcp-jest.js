#!/usr/bin/env node
// Start-up is most of a small run. So this is CommonJS, by the package.json beside it, and runs the command from a code cache.
const { existsSync, readFileSync } = require('node:fs');
const { Script } = require('node:vm');
const { cacheFile } = require('./code-cache.js');

const filename = require.resolve('../dist/cli.cjs');
const cachedData = existsSync(cacheFile) ? readFileSync(cacheFile) : undefined;
const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData });
script.runInThisContext()(require, filename, (url) => import(url));
