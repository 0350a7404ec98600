// A string that was meant as a check, such as "/^a/". It is compared as text, so under `not` it would always pass.
import { isString, type Json, type JsonObject } from '../json/value.js';
import { escapeRegex, readRegexLiteral } from '../text/regex.js';
import { compileExpectation } from './compile.js';
import { describe, patternRule, REGEX_SIGNS, spell, translateCall } from './guesses.js';
import type { Matching } from './matching.js';
import type { Mismatch } from './tree.js';

/** Where the string was written: as the whole value, or as the argument of a keyword. */
export type Place = 'literal' | 'contains' | 'pattern';

interface Guess {
  advice: string;
  /** The check that it stands for. Absent when the text itself may well be meant. */
  rule?: JsonObject;
  /** The text itself is unlikely, but the value could have been that text. */
  isDoubtful?: boolean;
}

const ANCHORED = /^\^|[^\\]\$$/;

function readCall(text: string, received: Json): Guess | undefined {
  const spelling = translateCall(text);
  if (!spelling) return undefined;
  // A field that holds such code is rightly compared with some.
  const rule = 'rule' in spelling && !(isString(received) && received.includes('expect')) ? spelling.rule : undefined;
  return { advice: `It was compared as text. ${describe(spelling)}`, rule, isDoubtful: isString(received) };
}

function readRegex(text: string, place: Place, received: Json): Guess | undefined {
  const { source, flags } = readRegexLiteral(text) ?? {};
  if (source === undefined) return undefined;
  // A path that differs from another path needs no advice.
  if (String(received).includes('/') && !REGEX_SIGNS.test(source)) return undefined;
  const rule = patternRule(text);
  const advice = `The slashes were read as text. For a regex, write ${spell(rule)}`;
  // A field that holds regexes is rightly compared with one.
  if (!isString(received) || REGEX_SIGNS.test(readRegexLiteral(received)?.source ?? '')) return { advice };
  // The last step of a path such as "/admin/ui" also reads as flags.
  const isRegex = (place === 'pattern' ? ANCHORED : REGEX_SIGNS).test(source) || /^(i|gi|ig)$/.test(flags ?? '');
  return isRegex ? { advice, rule } : { advice };
}

function meets(rule: JsonObject, value: Json, matching: Matching): boolean {
  let isValid = true;
  const { root } = compileExpectation(rule, { matchers: new Map(), variables: new Map(), isForeign: true }, () => {
    isValid = false;
  });
  return isValid && matching.trial(() => matching.match(root, value)).length === 0;
}

/**
 * Reports how a value differs from such a string, with advice. Under `not`, the string matters only when the
 * value meets the check that it stands for. With any other value, both readings pass.
 */
export function reportGuessedText(text: string, place: Place, received: Json, found: Mismatch[], matching: Matching) {
  if (found.length === 0) return;
  const guess = (place === 'literal' ? readCall(text, received) : undefined) ?? readRegex(text, place, received);
  if (guess?.rule && matching.objections && meets(guess.rule, received, matching)) {
    const asText = spell(place === 'literal' ? { equals: text } : { pattern: escapeRegex(text) });
    const advice = `${guess.advice}\nIf the text itself is meant, write ${asText}`;
    if (!guess.isDoubtful) {
      matching.objections.push(advice);
      return;
    }
    matching.warnings.add(`${spell(text)} under "not" may check nothing. ${advice.replaceAll('\n', '. ')}`);
  }
  for (const mismatch of found) matching.report({ ...mismatch, mend: guess?.advice });
}
