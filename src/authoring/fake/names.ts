// What the name of a field tells about its value. The watcher uses this too, inside the server.
import { cached } from '../../cached.js';
import { wordsOf as splitWords } from '../../schema/world-values.js';
import { singular } from '../../text/words.js';

export type LeafKind = 'string' | 'number' | 'boolean';

/** With one of these in its reply, a client reports an error, waits, or asks for another page. */
const LEFT_OUT = [
  /\b(errors?|err|exception|fault|warnings?|failures?)( (message|messages|code|description|type|details?))?$/,
  /^(next|prev|previous)( (page|url|link|uri|offset|token|page (token|url|info|uri)))?$/,
  /\b(cursor|(page|continuation|pagination) token|next link|retry after)$/,
  /^(offset|after|continue|continuation|marker)$/,
];
const SAYS_MORE = /\b(more|next page|previous page|has next|truncated|incomplete)\b/;
const SAYS_DONE = /^(is )?(ok|success|successful|succeeded|valid|done|complete|last|last page|exists|found)$/;
const FLAG =
  /^(is|has|can|allows?|should|was|needs|requires) |^(archived|deleted|trashed|closed|private|public|draft|locked|enabled|disabled|active|verified|completed|merged|hidden|pinned|starred|fork)$/;
const PAGE_NUMBER = /^(page|(current|last) page|page (number|count)|(total |num )?pages)$/;
const LIST_SIZE = /^(total( (count|results|items|size))?|count|results? count|num results)$/;
const AMOUNT =
  /\b(count|total|number|num|size|amount|price|cost|quantity|score|rating|rank|index|position|pos|order|priority|level|age|year|width|height|weight|duration|distance|lat|latitude|lng|lon|longitude|limit|estimate|progress|percent|percentage|seconds|ms|bytes)$/;

const FORMATS: [RegExp, string][] = [
  [/\b(date|day)$/, 'date'],
  [/\b(at|on|time|timestamp|datetime)$|^date |^(created|updated|modified|published|due)$/, 'date-time'],
  [/\b(url|uri|href|link|permalink|website|homepage)$/, 'uri'],
  [/\bemail( address)?$/, 'email'],
  [/\buuid$/, 'uuid'],
];

const known = new Map<string, string>();
/** The same few names come up in every reply of every round. */
export const wordsOf = (name: string): string => cached(known, name, () => splitWords(name));

export const isLeftOut = (name: string): boolean => LEFT_OUT.some((pattern) => pattern.test(wordsOf(name)));

export const isPlural = (name: string): boolean => singular(name) !== name || /^(children|people)$/.test(name);

export const isIdentifying = (name: string): boolean => /\b(g?id|uuid|key|name|slug|number|email)$/.test(wordsOf(name));

export const isStatus = (name: string): boolean => /\b(status|state|code|result|stat)$/.test(wordsOf(name));

/** A field that holds one of a few words. */
export const isChoice = (name: string): boolean =>
  /\b(type|typename|kind|object|status|state|stat|result|role|mode|category|visibility)$/.test(wordsOf(name));

/** A reply with this word neither reports trouble nor asks the client to wait. */
export const isWelcomeWord = (word: string): boolean =>
  /^[\w.-]{1,40}$/.test(word) &&
  !/err|fail|invalid|denied|cancel|abort|reject|expired|timeout|unknown|delete|limit|pending|queued|running|progress|processing|waiting|^(not?|zero)[_-]/i.test(
    word,
  );

/** An argument that holds what to look for. */
export const isSearchName = (name: string): boolean =>
  /\b(q|query|search|pattern|keywords?|term|filter|contains)\b/.test(wordsOf(name));

export const isCredentialName = (name: string): boolean => /\b(token|secret|password|api key)$/.test(wordsOf(name));

export const formatByName = (name: string): string | undefined =>
  FORMATS.find(([pattern]) => pattern.test(wordsOf(name)))?.[1];

/** The value that tells a client that the request worked, and that the list of two items is whole. */
export function reassuringValue(name: string): number | boolean | undefined {
  const words = wordsOf(name);
  if (SAYS_MORE.test(words)) return false;
  if (SAYS_DONE.test(words)) return true;
  if (PAGE_NUMBER.test(words)) return 1;
  if (words === 'expires in') return 3600;
  return LIST_SIZE.test(words) ? 2 : undefined;
}

export function kindByName(name: string): LeafKind {
  const reassuring = reassuringValue(name);
  if (reassuring !== undefined) return typeof reassuring as LeafKind;
  const words = wordsOf(name);
  if (FLAG.test(words)) return 'boolean';
  return AMOUNT.test(words) && !/\bphone\b/.test(words) ? 'number' : 'string';
}
