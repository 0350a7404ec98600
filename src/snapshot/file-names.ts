import { sha256 } from '../text/hash.js';

const LONGEST_BYTES = 160;
const KEPT_CHARACTERS = 36;
const FORBIDDEN = /[<>:"/\\|?*\p{C}\p{Zl}\p{Zp}]|^[. ]|[. ]$/gu;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d\u00b9\u00b2\u00b3]) *(\.|$)/i;
const HASHED = /~[\da-f]{10}$/i;

const fold = (name: string) => name.toUpperCase().toLowerCase();

const isSafe = (name: string) =>
  name !== '' &&
  name.search(FORBIDDEN) === -1 &&
  !WINDOWS_DEVICE.test(name) &&
  !HASHED.test(name) &&
  name === name.normalize() &&
  Buffer.byteLength(name) <= LONGEST_BYTES;

const readablePart = (name: string) =>
  [...name.normalize().replace(FORBIDDEN, '_').replaceAll('.', '_')].slice(0, KEPT_CHARACTERS).join('');

const hashed = (name: string) => `${readablePart(name)}~${sha256(JSON.stringify(name)).slice(0, 10)}`;

/**
 * Each snapshot's file name without its extension. Names that are equal but for case get a hash, except one whose file
 * is there already: adding or removing a test never moves another test's snapshot.
 */
export function fileStems(names: string[], existing: Set<string>): Map<string, string> {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(fold(name), (counts.get(fold(name)) ?? 0) + 1);
  const hasHashed = [...existing].some((stem) => HASHED.test(stem));
  const keepsPlain = (name: string) =>
    isSafe(name) &&
    (existing.has(name) || (counts.get(fold(name)) === 1 && !(hasHashed && existing.has(hashed(name)))));
  return new Map(names.map((name) => [name, keepsPlain(name) ? name : hashed(name)]));
}
