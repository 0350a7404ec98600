// Builds dist/: the suite's validators from its JSON Schema, then the bundles, the types and the licence notices.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { bundledLibraries } from './libraries.js';
import { noticesFor } from './notices.js';
import { splitCommand } from './split.js';
import { saveStamp, stampOfSources } from './stamp.js';
import { suiteType } from './suite-type.js';
import { writeValidators } from './validators.js';

const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));

/** Every file that went into a bundle. */
const inputs = new Set();

async function bundle(options) {
  const result = await build({ bundle: true, metafile: true, logLevel: 'warning', ...options });
  for (const output of Object.values(result.metafile.outputs)) {
    for (const file of Object.keys(output.inputs)) inputs.add(file);
  }
  return result;
}

/** The script and the style of the HTML report, as strings to put into the bundle. */
async function pageAssets() {
  const minified = async (file) =>
    (await bundle({ entryPoints: [file], minify: true, write: false })).outputFiles[0].text;
  const [script, style] = await Promise.all(
    ['ts', 'css'].map((extension) => minified(`src/report/html/page.${extension}`)),
  );
  return { PAGE_SCRIPT: JSON.stringify(script), PAGE_STYLE: JSON.stringify(style) };
}

const dependenciesBut = (...bundled) =>
  Object.keys(readJson('package.json').dependencies).filter((name) => !bundled.includes(name));
const FOR_NODE = { platform: 'node', target: 'node20' };
const AS_COMMONJS = {
  ...FOR_NODE,
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': '__filename' },
};

/** CommonJS starts fastest. Lazy modules in a bundle, and their libraries, are still run only on first use. */
async function writeCommand() {
  const shared = {
    ...AS_COMMONJS,
    inject: ['src/cli/clock.ts'],
    banner: { js: '(function (require, module, __filename, importModule, noteTestRun) { "use strict";' },
    // Names are kept, and the map is written, for the stack of an internal error.
    minifyWhitespace: true,
    minifySyntax: true,
    sourcemap: 'external',
    sourcesContent: false,
    define: {
      ...AS_COMMONJS.define,
      IMPORT_MODULE: 'importModule',
      NOTE_TEST_RUN: 'noteTestRun',
      ...(await pageAssets()),
    },
    // Every run needs these, and they are small.
    external: dependenciesBut('cac', 'picocolors', 'fast-json-stable-stringify'),
  };
  const whole = await bundle({
    ...shared,
    entryPoints: ['src/cli/main.ts'],
    outdir: 'dist',
    sourcemap: false,
    write: false,
  });
  for (const { name, options } of splitCommand(whole.metafile.inputs)) {
    // src/cli/source-stack.ts knows our frames by this name, which is the same with and without the code cache.
    await bundle({ ...shared, ...options, footer: { js: `})\n//# sourceURL=mcp-jest-${name}.cjs` } });
  }
}

const LIBRARY = { entryPoints: ['src/index.ts'], inject: ['src/api/real-clock.ts'] };

const writeEsmEntry = () =>
  bundle({
    ...FOR_NODE,
    ...LIBRARY,
    format: 'esm',
    splitting: true,
    outdir: 'dist',
    chunkNames: 'chunks/[name]-[hash]',
    external: dependenciesBut(),
  });

/** For Jest, whose own loader can neither import nor require ESM. */
const writeCommonJsEntry = () =>
  bundle({ ...AS_COMMONJS, ...LIBRARY, outdir: 'dist', external: dependenciesBut('parse5') });

/** Servers under interception load these with `--require`. */
const PRELOADS = { preload: 'src/world/intercept/preload.ts', watcher: 'src/authoring/fake/watcher.ts' };
const writePreloads = () => bundle({ ...AS_COMMONJS, entryPoints: PRELOADS, outdir: 'dist' });

const writeLibraries = () =>
  bundle({
    ...AS_COMMONJS,
    entryPoints: bundledLibraries().map((name) => ({ in: name, out: name })),
    outdir: 'dist/libraries',
    minify: true,
    charset: 'utf8',
  });

/** The declarations are marked as CommonJS, which both `require` and an ES module can import. */
async function writeTypes() {
  const flags = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--outDir', 'dist/types'];
  const tsc = spawn(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], { stdio: 'inherit' });
  const [code] = await once(tsc, 'exit');
  if (code !== 0) throw new Error('tsc failed.');
  writeFileSync('dist/types/suite.d.ts', await suiteType());
  appendFileSync('dist/types/src/index.d.ts', "export type { Suite } from '../suite.js';\n");
  writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
  writeFileSync('dist/index.d.ts', "export * from './types/src/index.js';\n");
}

const stamp = stampOfSources();
rmSync('dist', { recursive: true, force: true });
writeValidators();
await Promise.all([writeCommand(), writeEsmEntry(), writeCommonJsEntry(), writePreloads(), writeLibraries()]);
copyFileSync('src/authoring/fake/watcher.py', 'dist/watcher.py');
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', noticesFor(inputs));
await writeTypes();
saveStamp(stamp);
