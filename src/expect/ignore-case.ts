// Finds an `ignoreCase` that does not reach the text that it was written for.
import { child, isString, type Json } from '../json/value.js';
import type { KeywordUse } from './compile.js';

export const CASE_KEYWORDS = ['contains', 'startsWith', 'endsWith', 'pattern', 'equals', 'enum'];

const hasText = (value: Json): boolean =>
  typeof value === 'object' ? Object.values(value ?? {}).some(hasText) : isString(value);

/** A placeholder counts as text, since it may be text in another row. */
function isAffected({ name, written, argument }: KeywordUse): boolean {
  if (name === 'contains') return isString(written) && typeof argument !== 'object';
  return CASE_KEYWORDS.includes(name) && hasText(written);
}

const hasKeyword = (rule: Json, name: string) => (child(rule, name) ?? child(rule, `$${name}`)) !== undefined;

const isCaseSensitive = (rule: Json) =>
  isString(rule) || (CASE_KEYWORDS.some((name) => hasKeyword(rule, name)) && !hasKeyword(rule, 'ignoreCase'));

/** `uses` are the keywords of one rule. */
export function findUnusedIgnoreCase(uses: KeywordUse[]): { message: string; mend: string } | undefined {
  if (!uses.some(({ name, argument }) => name === 'ignoreCase' && argument === true)) return undefined;
  if (uses.some(({ name, argument }) => name === 'contains' && typeof argument === 'object' && hasText(argument)))
    return {
      message: '"ignoreCase" has no effect on a "contains" that is not a string.',
      mend: 'Put it beside the text, as in {"contains": {"name": {"equals": "ada", "ignoreCase": true}}}.',
    };
  if (!uses.some(isAffected))
    return { message: '"ignoreCase" has no effect here, because no text is compared.', mend: 'Remove it.' };
  if (uses.some(({ name, argument }) => name === 'not' && isCaseSensitive(argument)))
    return {
      message: '"ignoreCase" has no effect on the "not" beside it.',
      mend: 'Give the rule inside "not" its own "ignoreCase", true or false.',
    };
  return undefined;
}
