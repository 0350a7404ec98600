import { createRequire } from 'node:module';

// Start-up is most of a small run, so what a plain passing run does not need is loaded on first use.
const load = createRequire(import.meta.url);

function lazy<Module>(name: string): () => Module {
  let loaded: Module | undefined;
  return () => {
    loaded ??= load(name) as Module;
    return loaded;
  };
}

/**
 * A dev dependency that the build bundles into a file of its own, so that users install only the part that we use.
 * scripts/libraries.js finds the calls in this file, so the name must be written out in each.
 */
const bundled = <Module>(name: string) => lazy<Module>(`#libraries/${name}`);

export const ajvDraft7 = lazy<typeof import('ajv')>('ajv');
export const ajv2019 = lazy<typeof import('ajv/dist/2019.js')>('ajv/dist/2019.js');
export const ajv2020 = lazy<typeof import('ajv/dist/2020.js')>('ajv/dist/2020.js');
export const ajvFormats = lazy<typeof import('ajv-formats/dist/formats.js')>('ajv-formats/dist/formats.js');
export const crossSpawn = lazy<typeof import('cross-spawn')>('cross-spawn');
export const diffSequences = lazy<typeof import('@jest/diff-sequences')>('@jest/diff-sequences');
export const dotenv = lazy<typeof import('dotenv')>('dotenv');
export const graphql = bundled<typeof import('@0no-co/graphql.web')>('@0no-co/graphql.web');
export const jestDiff = lazy<typeof import('jest-diff')>('jest-diff');
export const jestExpectUtils = lazy<typeof import('@jest/expect-utils')>('@jest/expect-utils');
export const jestMatcherUtils = lazy<typeof import('jest-matcher-utils')>('jest-matcher-utils');
export const jiti = lazy<typeof import('jiti')>('jiti');
export const jsonc = lazy<typeof import('jsonc-parser')>('jsonc-parser');
export const jsonPath = bundled<typeof import('json-p3')>('json-p3');
export const jsYaml = bundled<typeof import('js-yaml')>('js-yaml');
export const markdown = bundled<typeof import('mdast-util-from-markdown')>('mdast-util-from-markdown');
export const nodeCrypto = lazy<typeof import('node:crypto')>('node:crypto');
export const nodeOs = lazy<typeof import('node:os')>('node:os');
export const nodeUtil = lazy<typeof import('node:util')>('node:util');
export const reflectMetadata = bundled<unknown>('reflect-metadata');
export const tinyglobby = lazy<typeof import('tinyglobby')>('tinyglobby');
export const tokenizer = bundled<typeof import('gpt-tokenizer/encoding/o200k_base')>(
  'gpt-tokenizer/encoding/o200k_base',
);
export const toml = bundled<typeof import('smol-toml')>('smol-toml');
export const undici = bundled<typeof import('undici')>('undici');
export const x509 = bundled<typeof import('@peculiar/x509')>('@peculiar/x509');
export const yaml = bundled<typeof import('yaml')>('yaml');

/** Where the build put src/world/intercept/preload.ts, which runs in other processes. */
export const preloadPath = () => load.resolve('#preload');
/** The same for src/authoring/fake/watcher.ts. */
export const watcherPath = () => load.resolve('#watcher');
