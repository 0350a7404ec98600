// Earlier releases told some changes at another place. The `--ignore` ids that they printed must keep working.
import { arrayOr, child, deepEqual, type Json, type JsonObject, objectOr } from '../json/value.js';
import { UNIONS, UNSEEN, WORDS } from '../schema/keywords.js';
import { followRef } from '../schema/refs.js';
import type { SchemaChange } from './constraints.js';
import type { Rooted } from './overlap.js';

export const formerlyAt = (paths: string[], change: SchemaChange): SchemaChange => ({
  ...change,
  formerPaths: [...(change.formerPaths ?? []), ...paths],
});

/** What could not be read was told as one change at its place, or at the top once a value showed it to be breaking. */
export const formerlyUnread = (path: string, changes: SchemaChange[]): SchemaChange[] =>
  changes.map((change) => formerlyAt([path, ''], change));

const referred = (schema: Json, root: Json) => objectOr(followRef(child(schema, '$ref'), root) ?? schema);

/** An `allOf` was read only while it kept its number of parts. One part counted as the schema itself. */
export const partCount = (schema: Json, root: Json): number => arrayOr(referred(schema, root).allOf).length || 1;

/** A union was not read if an alternative had its own value for a keyword that also stands beside the union. */
export function hasClashingBranch({ schema, root }: Rooted): boolean {
  const clashes = ([key, value]: [string, Json]) =>
    key in schema && ![...WORDS, ...UNSEEN, ...UNIONS].includes(key) && !deepEqual(schema[key], value);
  return arrayOr(schema.anyOf ?? schema.oneOf).some((branch) => Object.entries(referred(branch, root)).some(clashes));
}

/** The moved end of a tuple was told at the first item that only one of the two allows. */
export function atFormerTupleEnd(before: JsonObject, after: JsonObject, change: SchemaChange): SchemaChange {
  const named = Math.max(arrayOr(before.prefixItems).length, arrayOr(after.prefixItems).length);
  const end = Math.min(Number(before.maxItems ?? Infinity), Number(after.maxItems ?? Infinity));
  if (named === 0 || end > named || !change.message.includes('maxItems')) return change;
  return formerlyAt([`${change.path}[${end < named ? end : ''}]`], change);
}
