// The type `Suite`, made from the schema.
import { readFileSync } from 'node:fs';
import { compile } from 'json-schema-to-typescript';

const ANYTHING = { tsType: 'unknown' };

function forCompiler(key, value) {
  // A title is a phrase for error messages, which would become the name of a type.
  if (key === 'title' && typeof value === 'string') return undefined;
  // The compiler would take a schema that only describes its value to mean an object.
  const onlyDescribes = typeof value?.description === 'string' && Object.keys(value).length === 1;
  return onlyDescribes ? { ...value, ...ANYTHING } : value;
}

export function suiteType() {
  const schema = JSON.parse(readFileSync('schema/suite.schema.json', 'utf8'), forCompiler);
  // Any JSON is an expectation, and a field may have the name of a keyword.
  schema.definitions.expectation = ANYTHING;
  return compile(schema, 'Suite', { bannerComment: '', format: false, ignoreMinAndMaxItems: true });
}
