// A string that was meant as a check, such as "/^a/". It is compared as text, so under `not` it would always pass.
import { isString, type Json } from '../json/value.js';
import { escapeRegex, Pattern, readRegexLiteral } from '../text/regex.js';
import { adviceForCall, patternRule, spell } from './guesses.js';
import type { Mismatch } from './tree.js';

/** Where the string was written: as the whole value, or as the argument of a keyword. */
export type Place = 'literal' | 'contains' | 'pattern';

const ANCHORED = /^\^|[^\\]\$$/;
/** What a regex often has, and a path such as "/tmp/" does not. */
const REGEX_SIGNS = /^\^|\$$|\\[dwsb.]|\.[*+]|\][*+{]|\|/i;

export const mayBeGuess = (source: Json): boolean =>
  isString(source) && (source[0] === '/' || source.startsWith('expect.'));

/** Whether it cannot have been meant as the path or text that it also is. */
function isSurelyRegex(text: string, place: Place, received: string, deadline: number): boolean {
  const { source = '', flags = '' } = readRegexLiteral(text) ?? {};
  const wouldMatch = () => new Pattern(source, flags).exec(received, deadline) !== null;
  // A field that holds regexes is rightly compared with one.
  if (REGEX_SIGNS.test(readRegexLiteral(received)?.source ?? '')) return false;
  if (place === 'pattern' ? ANCHORED.test(source) : REGEX_SIGNS.test(source))
    return place !== 'contains' || wouldMatch();
  // The last step of a path such as "/admin/ui" also reads as flags.
  if (/[^gi]/.test(flags)) return false;
  return (place === 'literal' || flags.includes('i')) && !received.includes('/') && wouldMatch();
}

/** What to add to the mismatch of such a string. `isIncomparable` keeps `not` from turning it into a pass. */
export function explainGuessedText(
  text: string,
  place: Place,
  received: Json,
  deadline: number,
): Pick<Mismatch, 'mend' | 'isIncomparable'> | undefined {
  const call = place === 'literal' ? adviceForCall(text) : undefined;
  const asText = spell(place === 'literal' ? { equals: text } : { pattern: escapeRegex(text) });
  const orText = `If the text itself is meant, write ${asText}`;
  if (call) return { mend: `It was compared as text. ${call}\n${orText}`, isIncomparable: true };
  if (!readRegexLiteral(text)) return undefined;
  const isSure = isString(received) && isSurelyRegex(text, place, received, deadline);
  // A path that differs from another path needs no advice.
  if (!isSure && String(received).includes('/') && !REGEX_SIGNS.test(text.slice(1, text.lastIndexOf('/'))))
    return undefined;
  const advice = `The slashes were read as text. For a regex, write ${spell(patternRule(text))}`;
  return isSure ? { mend: `${advice}\n${orText}`, isIncomparable: true } : { mend: advice };
}
