import { nodeCrypto } from '../libraries.js';

/** A short, stable name for a text (FNV-1a). It is no defence against someone who wants two to collide. */
export function shortHash(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(text)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(16).padStart(16, '0');
}

export const sha256 = (data: string | Uint8Array): string =>
  nodeCrypto().createHash('sha256').update(data).digest('hex');
