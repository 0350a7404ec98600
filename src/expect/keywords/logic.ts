import { preview } from '../../json/preview.js';
import { child, type Json } from '../../json/value.js';
import { clashIn, explainClash } from '../kind-clash.js';
import type { Mismatch, Node } from '../tree.js';
import { anything, type BuiltCheck, type Keywords } from './keyword.js';

const isIncomparable = (mismatch: Mismatch) => mismatch.isIncomparable;

/** The failed attempt that came nearest: the right kind of value, then the fewest differences, then the deepest. */
export function closest(attempts: Mismatch[][]): number {
  const distance = (found: Mismatch[]) =>
    found.length + found.filter(isIncomparable).length / 2 + 1 / (1 + (found[0]?.path.length ?? 0));
  const distances = attempts.map(distance);
  return distances.reduce((best, each, index) => (each < (distances[best] as number) ? index : best), 0);
}

function notCheck(inner: Node): BuiltCheck {
  return {
    takesAnySubject: true,
    test(subject, matching, source) {
      const outer = matching.objections;
      const objections: string[] | undefined = outer ? undefined : [];
      matching.objections = objections;
      const found = matching.trial(() => matching.match(inner, subject));
      matching.objections = outer;
      for (const mismatch of found) {
        if (mismatch.isIncomparable) matching.report(mismatch);
        else if (mismatch.clash) matching.report(explainClash(mismatch));
      }
      if (found.length > 0) return;
      const received = matching.shown(subject);
      matching.report({
        message: `expected not ${preview(inner.source)}, got ${preview(received)}`,
        expected: source,
        received,
        mend: objections?.[0] || undefined,
      });
    },
  };
}

const branches = { takes: 'a list of expectations', fits: (argument: Json) => child(argument, 0) !== undefined };

const oneOf: Keywords[string] = {
  ...branches,
  build(list: Json[], rule) {
    const nodes = list.map((_, index) => rule.compile(index));
    return {
      takesAnySubject: true,
      test(subject, matching) {
        const attempts: Mismatch[][] = [];
        for (const node of nodes) {
          const found = matching.trial(() => matching.match(node, subject));
          if (found.length === 0) return;
          attempts.push(found);
        }
        const best = closest(attempts);
        const note = ` (the closest of ${nodes.length} alternatives is number ${best + 1})`;
        const hasIncomparable = attempts.some((found) => found.some(isIncomparable));
        const allClash = attempts.every(clashIn);
        for (const [index, mismatch] of (attempts[best] ?? []).entries()) {
          matching.report({
            ...mismatch,
            message: mismatch.message + (index === 0 ? note : ''),
            isIncomparable: hasIncomparable,
            clash: allClash ? mismatch.clash : undefined,
          });
        }
      },
    };
  },
};

export const logicKeywords: Keywords = {
  // Under `not`, an unexpected field would be the mismatch that makes it pass.
  not: { ...anything, build: (_: Json, rule) => notCheck(rule.compile(undefined, { isExact: false })) },
  oneOf,
  anyOf: oneOf,
  allOf: {
    ...branches,
    build(list: Json[], rule) {
      const nodes = list.map((_, index) => rule.compile(index));
      return {
        takesAnySubject: true,
        test(subject, matching) {
          for (const node of nodes) matching.match(node, subject);
        },
      };
    },
  },
};
