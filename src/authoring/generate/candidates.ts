// The sets of arguments to try for a draft, the likeliest first.
import { stringifyJson } from '../../json/stringify.js';
import { type Candidate, Chooser, type Knowledge, type OptionalField, type Recipe, VARIANTS } from './chooser.js';
import type { Draft } from './drafts.js';
import { mentionOf } from './hints.js';

const MOST_ALONE = 6;

/** In the order in which the text names them. */
export function namedIn(text: string, fields: OptionalField[]): OptionalField[] {
  const at = ({ name }: OptionalField) => mentionOf(name, text);
  return fields.filter((field) => at(field) >= 0).sort((a, b) => at(a) - at(b));
}

function recipesFor(fields: OptionalField[], refusals: string[]): Recipe[] {
  const sending = (some: OptionalField[], variant = 0): Recipe => ({
    variant,
    refusals,
    sends: fields
      .map(({ key }) => key)
      .filter((key) => some.some((each) => key.startsWith(each.key) || each.key.startsWith(key))),
  });
  const alone = (some: OptionalField[]) => some.slice(0, MOST_ALONE).map((field) => sending([field]));
  const named = [...new Set(refusals.flatMap((text) => namedIn(text, fields)))];
  const known = fields.filter(({ isKnown }) => isKnown);
  const top = fields.filter(({ isNested }) => !isNested);
  return [
    { variant: 0, sends: [] },
    sending([]),
    ...alone(named),
    sending(named),
    ...Array.from({ length: VARIANTS }, (_, variant) => sending([], variant)),
    sending(known),
    sending(known, 1),
    { variant: VARIANTS - 1, sends: [], isPlain: true },
    sending(fields),
    ...alone([...new Set([...known, ...top])]),
  ];
}

/** Lists at least one candidate, in view of what the tool has said so far. */
export type Candidates = (refusals?: string[]) => Generator<Candidate>;

export function candidatesFor(draft: Draft, knowledge: Knowledge): Candidates {
  const chooser = new Chooser(draft, knowledge);
  const fields = chooser.optionalFields();
  return function* (refusals = []) {
    const seen = new Set<string>();
    for (const recipe of recipesFor(fields, refusals)) {
      const candidate = chooser.candidate(recipe);
      const text = stringifyJson(candidate.args);
      if (!seen.has(text)) yield candidate;
      seen.add(text);
    }
  };
}
