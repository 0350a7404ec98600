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

const shared = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  outdir: 'dist',
  // Every run needs these two, and both are small. The others are loaded from node_modules when they are needed.
  external: Object.keys(readJson('package.json').dependencies).filter(
    (name) => name !== 'cac' && name !== 'picocolors',
  ),
  logLevel: 'warning',
};

rmSync('dist', { recursive: true, force: true });
writeValidators();
await build({
  ...shared,
  format: 'esm',
  splitting: true,
  entryPoints: { cli: 'src/cli/main.ts', index: 'src/index.ts' },
  chunkNames: 'chunks/[name]-[hash]',
});
if (!process.argv.includes('--no-types'))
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
