import { child, isString, type Json } from '../json/value.js';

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
