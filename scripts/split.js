// Splits the command in two bundles, so that a plain run need not parse code that it never loads.
// esbuild's own splitting gives only ES modules, and dozens of small files, which start more slowly.
import { resolve } from 'node:path';

const MAIN = 'src/cli/main.ts';

/** Packages and JSON hold no state, so each bundle may have its own copy. */
const isOurs = (file) => !file.includes('node_modules/') && !file.endsWith('.json');

function importedAtStart(modules) {
  const files = new Set([MAIN]);
  for (const file of files) {
    for (const { path, kind, external } of modules[file].imports) {
      if (!external && kind !== 'dynamic-import' && isOurs(path)) files.add(path);
    }
  }
  return files;
}

/**
 * esbuild's options for each bundle, given the `inputs` of the metafile of the whole command. A bundle exports a table
 * of the modules that the other uses. The other asks for one with `require('cli-rest:src/…')`, which bin/mcp-jest.js answers.
 */
export function splitCommand(modules) {
  const atStart = importedAtStart(modules);
  const bundleOf = (file) => (atStart.has(file) ? 'cli' : 'cli-rest');
  const crossings = Object.keys(modules)
    .filter(isOurs)
    .flatMap((importer) => modules[importer].imports.map((each) => ({ importer, ...each })))
    .filter(({ importer, path, external }) => !external && isOurs(path) && bundleOf(importer) !== bundleOf(path));
  const byImport = new Map(crossings.map(({ importer, original, path }) => [`${resolve(importer)} ${original}`, path]));
  const plugin = {
    name: 'other-bundle',
    setup: (build) =>
      build.onResolve({ filter: /^\./ }, ({ importer, path }) => {
        const file = byImport.get(`${importer} ${path}`);
        return file && { path: `${bundleOf(file)}:${file}`, external: true };
      }),
  };
  const offeredBy = (name) => [...new Set(crossings.map(({ path }) => path))].filter((file) => bundleOf(file) === name);
  const table = (rows) => `module.exports = { ${rows.join(', ')} };`;
  const sources = {
    cli: [
      `import './${MAIN}';`,
      ...offeredBy('cli').map((file, index) => `import * as module${index} from './${file}';`),
      table(offeredBy('cli').map((file, index) => `'${file}': () => module${index}`)),
    ].join('\n'),
    'cli-rest': table(offeredBy('cli-rest').map((file) => `'${file}': () => require('./${file}')`)),
  };
  return Object.entries(sources).map(([name, contents]) => ({
    name,
    options: { stdin: { contents, resolveDir: '.' }, outfile: `dist/${name}.cjs`, plugins: [plugin] },
  }));
}
