// `match:exists` in its forms, which are the only patterns that a missing field can pass.
import type { Check } from '../../../expect/tree.js';
import { preview } from '../../../json/preview.js';

const NULL_IS_NOTHING =
  'To Aegis, null does not exist. Write "match:type:null" for null, or "match:not:type:undefined" for any value.';
const NULL_IS_THERE = 'The field is there. To allow null as well as no field, write "match:not:exists".';

/** `exists` needs a value other than null, as in Aegis's code. `exists:false` needs no field at all, as in its guides. */
export const existenceCheck = (source: string, isAffirmed: boolean, isNegated: boolean): Check => ({
  source,
  takesAnySubject: true,
  test(subject, matching) {
    const value = matching.shown(subject);
    const passes = isAffirmed ? value !== undefined && value !== null : value === undefined;
    if (passes !== isNegated) return;
    if (value === undefined) return matching.missing(source);
    const adviceForNull = isAffirmed ? NULL_IS_NOTHING : NULL_IS_THERE;
    matching.report({
      message: `expected ${source}, got ${preview(value)}`,
      expected: source,
      received: value,
      mend: value === null ? adviceForNull : undefined,
    });
  },
});
