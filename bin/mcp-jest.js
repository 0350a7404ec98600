#!/usr/bin/env node
// Start-up is most of a small run. So this is CommonJS, by the package.json beside it, and runs the command from a code cache.
const { compile } = require('./code-cache.js');

const filename = require.resolve('../dist/cli.cjs');
const { script, noteTestRun } = compile(filename);
script.runInThisContext()(require, filename, (url) => import(url), noteTestRun);
