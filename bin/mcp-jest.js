#!/usr/bin/env node
// Start-up is most of a small run. So this is CommonJS, by the package.json beside it, and runs the command from a code cache.
const { join } = require('node:path');
const { compile, noteTestRun } = require('./code-cache.js');

/** How one bundle names a module of the other. scripts/split.js makes the bundles. */
const IN_BUNDLE = /^(cli|cli-rest):(.+)/;
const bundles = {};

function loadBundle(name) {
  const filename = join(__dirname, `../dist/${name}.cjs`);
  const bundle = {};
  compile(filename).runInThisContext()(requireInBundle, bundle, filename, (url) => import(url), noteTestRun);
  return bundle.exports;
}

function requireInBundle(id) {
  const [, name, file] = IN_BUNDLE.exec(id) ?? [];
  if (!name) return require(id);
  bundles[name] ??= loadBundle(name);
  return bundles[name][file]();
}

bundles.cli = loadBundle('cli');
