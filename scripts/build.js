// Builds dist/: the suite's validators from its JSON Schema, then the bundles, then the types.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { build } from 'esbuild';

const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));

/** Compiled here, so that a run need not load ajv. They say only yes or no: ajv is loaded to explain a no. */
function writeValidators() {
  const withoutProse = (key, value) => (key === 'description' && typeof value === 'string' ? undefined : value);
  const [suite, config] = ['suite', 'config'].map((name) =>
    JSON.parse(readFileSync(`schema/${name}.schema.json`, 'utf8'), withoutProse),
  );
  // Any JSON is an expectation. The definition is there for editors to complete keywords from.
  suite.definitions.expectation = {};
  const ajv = new Ajv({
    messages: false,
    unicode: false,
    logger: false,
    strictTypes: false,
    code: { source: true, esm: true, lines: true },
  });
  ajv.addSchema(suite, 'suite.schema.json').addSchema(config, 'config.schema.json');
  const code = standalone(ajv, { suite: 'suite.schema.json', config: 'config.schema.json' });
  writeFileSync('src/suite/validators.js', code.replace(/^(validate\d+\.errors) = \[\{.*\}\];$/gm, '$1 = [0];'));
}

/** The script and the style of the HTML report, as strings to put into the bundle. */
async function pageAssets() {
  const bundled = async (file) =>
    (await build({ entryPoints: [file], bundle: true, minify: true, write: false })).outputFiles[0].text;
  const [script, style] = await Promise.all(
    ['ts', 'css'].map((extension) => bundled(`src/report/html/page.${extension}`)),
  );
  return { PAGE_SCRIPT: JSON.stringify(script), PAGE_STYLE: JSON.stringify(style) };
}

/** V8's compiled form of the command, which bin/mcp-jest.js offers it. Another version of Node.js ignores it. */
function writeCodeCache() {
  setFlagsFromString('--no-lazy');
  const script = new Script(readFileSync('dist/cli.cjs', 'utf8'));
  setFlagsFromString('--lazy');
  writeFileSync('dist/cli.cache', script.createCachedData());
}

const dependenciesBut = (...bundled) =>
  Object.keys(readJson('package.json').dependencies).filter((name) => !bundled.includes(name));
const shared = { bundle: true, platform: 'node', target: 'node20', logLevel: 'warning' };

rmSync('dist', { recursive: true, force: true });
writeValidators();
// One minified CommonJS file starts fastest. Lazy modules in it, and their libraries, are still run only on first use.
await build({
  ...shared,
  entryPoints: { cli: 'src/cli/main.ts' },
  banner: { js: '(function (require, __filename, importModule) {' },
  footer: { js: '})' },
  format: 'cjs',
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  minify: true,
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': '__filename', IMPORT_MODULE: 'importModule', ...(await pageAssets()) },
  // Every run needs these, and they are small.
  external: dependenciesBut('cac', 'picocolors', 'fast-json-stable-stringify'),
});
writeCodeCache();
await build({
  ...shared,
  entryPoints: ['src/index.ts'],
  format: 'esm',
  splitting: true,
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  external: dependenciesBut(),
});
// For Jest, whose own loader can neither import nor require ESM.
await build({
  ...shared,
  entryPoints: ['src/index.ts'],
  format: 'cjs',
  outfile: 'dist/index.cjs',
  define: { 'import.meta.url': '__filename' },
  supported: { 'dynamic-import': false },
  external: dependenciesBut('parse5'),
});
execFileSync(
  process.execPath,
  [
    'node_modules/typescript/bin/tsc',
    '--noEmit',
    'false',
    '--declaration',
    '--emitDeclarationOnly',
    '--outDir',
    'dist/types',
  ],
  { stdio: 'inherit' },
);
