import { arrayOr, child, deepEqual, isObject, isString, type Json, type JsonObject, omit } from '../json/value.js';

/** What a `$ref` within the same schema points at. */
export function followRef(ref: Json | undefined, root: Json): Json | undefined {
  if (!isString(ref) || !/^#(\/|$)/.test(ref)) return undefined;
  const steps = ref
    .split('/')
    .slice(1)
    .map((step) =>
      step.replace(/(%[\da-f]{2})+/gi, (bytes) => Buffer.from(bytes.replaceAll('%', ''), 'hex').toString()),
    );
  return steps.reduce<Json | undefined>(
    (value, step) =>
      child(value, Array.isArray(value) ? Number(step) : step.replaceAll('~1', '/').replaceAll('~0', '~')),
    root,
  );
}

const MOST_HOPS = 20;

/** The schema with a `$ref`, or an `allOf` of one, replaced by what it stands for, where that loses nothing. */
export function inlined(schema: Json, root: Json, hops = 0): Json {
  if (!isObject(schema) || hops > MOST_HOPS) return schema;
  const isWrapper = Array.isArray(schema.allOf) && schema.allOf.length === 1;
  const target = isWrapper ? child(schema.allOf, 0) : followRef(schema.$ref, root);
  if (target === undefined) return schema;
  const inner = inlined(target, root, hops + 1);
  const rest = omit(schema, (key) => key === (isWrapper ? 'allOf' : '$ref'));
  if (Object.keys(rest).length === 0) return inner;
  const clashes = (key: string) =>
    child(inner, key) !== undefined &&
    !deepEqual(child(inner, key), rest[key]) &&
    !['description', 'title', 'default', '$defs', 'definitions', '$schema'].includes(key);
  return isObject(inner) && !Object.keys(rest).some(clashes) ? { ...inner, ...rest } : schema;
}

/** One plain schema, with `$ref`, `allOf` and the first alternative that is not null folded in. */
export function flatten(schema: Json | undefined, root = schema, ancestors: Json[] = []): JsonObject {
  if (!isObject(schema) || ancestors.includes(schema) || ancestors.length > 8) return {};
  const alternative = arrayOr(schema.anyOf ?? schema.oneOf).find((each) => child(each, 'type') !== 'null');
  const parts = [followRef(schema.$ref, root ?? null), ...arrayOr(schema.allOf), alternative];
  const flat = [...parts.map((part) => flatten(part, root, [...ancestors, schema])), schema];
  const properties = Object.assign({}, ...flat.map((part) => part.properties));
  return { ...Object.assign({}, ...flat), properties, required: flat.flatMap(({ required }) => arrayOr(required)) };
}
