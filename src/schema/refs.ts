import { unescape as percentDecoded } from 'node:querystring';
import { pathOfPointer } from '../json/path.js';
import { descend, isString, type Json } from '../json/value.js';

/** What a `$ref` within the same schema points at. */
export function followRef(ref: Json | undefined, root: Json): Json | undefined {
  if (!isString(ref) || !/^#(\/|$)/.test(ref)) return undefined;
  // An encoded slash is part of a name.
  const pointer = ref.replace(/(%[\da-f]{2})+/gi, (bytes) => percentDecoded(bytes).replaceAll('/', '~1'));
  return descend(root, ...pathOfPointer(root, pointer));
}
