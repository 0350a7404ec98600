// The validators of a suite and a config, made from their schemas.
import { readFileSync, writeFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';

/** Compiled here, so that a run need not load ajv. They say only yes or no: ajv is loaded to explain a no. */
export function writeValidators() {
  const withoutProse = (key, value) => (key === 'description' && typeof value === 'string' ? undefined : value);
  const [suite, config] = ['suite', 'config'].map((name) =>
    JSON.parse(readFileSync(`schema/${name}.schema.json`, 'utf8'), withoutProse),
  );
  // Any JSON is an expectation. The definition is there for editors to complete keywords from.
  suite.definitions.expectation = {};
  const ajv = new Ajv({
    // A definition stays a function of its own, so V8 compiles only those that a suite uses.
    inlineRefs: false,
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
