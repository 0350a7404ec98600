// Builds dist/: the suite's validators from its JSON Schema, then the bundles, then the types.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { build } from 'esbuild';

const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));

/** Compiled here, so that a run need not load ajv. */
function writeValidators() {
  const withoutProse = (key, value) =>
    key === 'examples' || (key === 'description' && typeof value === 'string') ? undefined : value;
  const [suite, config] = ['suite', 'config'].map((name) =>
    JSON.parse(readFileSync(`schema/${name}.schema.json`, 'utf8'), withoutProse),
  );
  // Any JSON is an expectation. The definition is there for editors to complete keywords from.
  suite.definitions.expectation = {};
  const ajv = new Ajv({
    allErrors: true,
    verbose: true,
    messages: false,
    unicode: false,
    logger: false,
    strictTypes: false,
    code: { source: true, esm: true },
  });
  ajv.addSchema(suite, 'suite.schema.json').addSchema(config, 'config.schema.json');
  writeFileSync(
    'src/suite/validators.js',
    standalone(ajv, { suite: 'suite.schema.json', config: 'config.schema.json' }),
  );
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

const dependenciesBut = (...bundled) =>
  Object.keys(readJson('package.json').dependencies).filter((name) => !bundled.includes(name));
const shared = { bundle: true, platform: 'node', target: 'node20', logLevel: 'warning' };

rmSync('dist', { recursive: true, force: true });
writeValidators();
await build({
  ...shared,
  entryPoints: { cli: 'src/cli/main.ts', 'watch-child': 'src/cli/watch/child.ts', index: 'src/index.ts' },
  format: 'esm',
  splitting: true,
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  define: await pageAssets(),
  // Every run needs these, and they are small. The others are loaded from node_modules when they are needed.
  external: dependenciesBut('cac', 'picocolors', 'fast-json-stable-stringify'),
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
