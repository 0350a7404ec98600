// What a recording holds in the place of a credential: a made-up value of the same form.
// It is made from the credential's form and its place in the recording, never from its characters.
import { tryParseJson } from '../json/parse.js';
import { stringifyJson } from '../json/stringify.js';
import { isObject, isString, type Json, mapFields, mapLeaves } from '../json/value.js';
import { Base64Search } from '../text/base64.js';
import { sha256 } from '../text/hash.js';
import { isUuid } from '../text/regex.js';
import { TOKEN_START } from './credentials.js';

/** Every stand-in for a text has this word, so that replay knows it. It is valid as hexadecimal and as Base64. */
const MARK = 'facade00';
const JWT_START = String.raw`eyJ[\w-]{8,2048}\.eyJ[\w-]{1,16384}\.`;
export const STAND_IN = new RegExp(
  `${MARK}-[\\da-f]{4}-4[\\da-f]{2}0-8000-0{12}|(?:${JWT_START}|${TOKEN_START})?(?:${MARK}|${MARK.toUpperCase()})[\\da-fA-F]{6}0*={0,2}`,
  'g',
);
/** For a credential that is a JSON number. It is a 9 and then 0xfacade, and fits an integer of 32 bits. */
export const NUMBER_STAND_IN = 916_435_934;
const KNOWN_START = new RegExp(`^(?:${TOKEN_START})`);

/** In seconds: the starts of 2000 and of 2100. */
const LONG_AGO = 946_684_800;
const FAR_AHEAD = 4_102_444_800;
const TIME_CLAIMS = ['iat', 'nbf', 'auth_time'];
/** They are new in every token. */
const RANDOM_CLAIMS = ['jti', 'sid', 'nonce', 'at_hash', 'c_hash', 'session_state'];

/** An end that is the same in every recording, and is as much in the past or the future on replay as it is now. */
export const steadyExpiry = (seconds: number): number => (seconds * 1000 > Date.now() ? FAR_AHEAD : LONG_AGO);

function jwtLike(token: string, id: string, mask: (claims: Json) => Json): string | undefined {
  const [header = '', payload = '', signature, ...more] = token.split('.');
  if (!header.startsWith('eyJ') || signature === undefined || more.length > 0) return undefined;
  const claims = tryParseJson(Buffer.from(payload, 'base64url').toString());
  if (!isObject(claims)) return undefined;
  const steady = mapFields(claims, (value, name) => {
    if (TIME_CLAIMS.includes(name)) return LONG_AGO;
    return RANDOM_CLAIMS.includes(name) && isString(value) ? id : mask(value);
  });
  const exp = steadyExpiry(typeof claims.exp === 'number' ? claims.exp : FAR_AHEAD);
  const body = Buffer.from(stringifyJson({ ...steady, exp })).toString('base64url');
  return `${header}.${body}.${(MARK + id).padEnd(Math.max(signature.length, 16), '0')}`;
}

/** `place` tells it from other stand-ins. `mask` takes secrets out of the claims of a JWT, which are otherwise kept. */
export function standInFor(credential: string, place: string, mask: (claims: Json) => Json): string {
  const id = sha256(place).slice(0, 6);
  if (isUuid(credential)) return `${MARK}-${id.slice(0, 4)}-4${id.slice(4)}0-8000-${'0'.repeat(12)}`;
  const jwt = jwtLike(credential, id, mask);
  if (jwt) return jwt;
  const start = KNOWN_START.exec(credential)?.[0] ?? '';
  const padding = /={1,2}$/.exec(credential)?.[0] ?? '';
  const middle = (MARK + id).padEnd(credential.length - start.length - padding.length, '0');
  return start + (/^[A-Z\d]*[A-Z][A-Z\d]*$/.test(credential.slice(0, 256)) ? middle.toUpperCase() : middle) + padding;
}

export const hasStandIn = (text: string): boolean => text.includes(MARK) || text.includes(MARK.toUpperCase());

/** Also those inside Base64. */
export function standInsIn(value: Json): string[] {
  const found: string[] = [];
  const collect = (text: string) => {
    if (hasStandIn(text)) for (const [standIn] of text.matchAll(STAND_IN)) found.push(standIn);
    return text;
  };
  const encoded = new Base64Search([MARK, MARK.toUpperCase()]);
  const inLeaf = (leaf: Json) => {
    if (leaf === NUMBER_STAND_IN) found.push(String(leaf));
    return isString(leaf) ? encoded.replace(collect(leaf), collect) : leaf;
  };
  mapLeaves(value, inLeaf, collect);
  return found;
}
