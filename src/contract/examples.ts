// Looks for values that one schema takes and another refuses.

import { stringifyJson } from '../json/stringify.js';
import { isObject, type Json } from '../json/value.js';
import { boundaries } from '../schema/boundaries.js';
import { randomValid } from '../schema/random.js';
import { type SchemaCheck, schemaCheck } from '../schema/schema-check.js';
import { shrink } from '../schema/shrink.js';
import { escapeRegex } from '../text/regex.js';

const MOST_EDGES = 1000;
const RANDOM_VALUES = 30;
const MOST_SHRINK_STEPS = 500;

/** Whether a broken rule, such as `a.b[0]: must be string`, is one that is looked for. */
type RuleTest = (rule: string) => boolean;

/** `path` is a change's, in which `[]` stands for any item and `(other fields)` for any name. */
export function rulesAt(path: string, reach: 'exactly' | 'within'): RuleTest {
  if (path === '') return (rule) => reach === 'within' || rule.startsWith('must ');
  const source = path
    .replace(/ ?\(field names\)$/, '')
    .split(/ ?\(other fields\)/)
    .map((part) => escapeRegex(part).replaceAll('\\[\\]', '\\[\\d+\\]'))
    .join('\\.?[^.:]+');
  const pattern = new RegExp(`^\\.?${source}${reach === 'exactly' ? ':' : '[:.[]'}`);
  return (rule) => pattern.test(rule.replace(/\["([^"]*)"\]/g, '.$1'));
}

function edgesOf(root: Json): Json[] {
  const values: Json[] = [];
  for (const value of boundaries({ root, bounds: {} })) if (values.push(value) >= MOST_EDGES) break;
  return values;
}

/** The value with one more field, in each of its objects in turn. */
function withExtraField(value: Json): Json[] {
  if (Array.isArray(value)) return withExtraField(value[0] ?? null).map((first) => [first, ...value.slice(1)]);
  if (!isObject(value)) return [];
  const inner = Object.entries(value).flatMap(([key, field]) =>
    withExtraField(field).map((each) => ({ ...value, [key]: each })),
  );
  return [{ ...value, extra: 1 }, { ...value, extra: 'a' }, ...inner];
}

/** Bounds at ±(2^53−1) count as none, so a number out there shows nothing. */
function hasHugeNumber(value: Json): boolean {
  if (typeof value === 'object' && value !== null) return Object.values(value).some(hasHugeNumber);
  return (typeof value === 'number' || typeof value === 'bigint') && Math.abs(Number(value)) >= Number.MAX_SAFE_INTEGER;
}

interface Loss {
  value: Json;
  rules: string[];
}

export class Examples {
  readonly #takes: SchemaCheck;
  readonly #refuses: SchemaCheck;
  readonly #samples: Json[];
  readonly #likely: Loss[];
  #contrived: Loss[] | undefined;

  /** Throws when a schema does not compile. */
  constructor(
    taker: Json,
    private readonly refuser: Json,
  ) {
    this.#takes = schemaCheck(taker);
    this.#refuses = schemaCheck(refuser);
    const random = Array.from({ length: RANDOM_VALUES }, (_, seed) => randomValid(taker, seed));
    this.#samples = [...edgesOf(taker), ...random.filter((value) => value !== undefined)];
    this.#likely = this.#losses(this.#samples);
  }

  /** A value made from the first schema alone, as a real caller's would be. */
  likely(isWanted: RuleTest): Promise<Json | undefined> {
    return this.#smallest(this.#likely, isWanted);
  }

  /** A value aimed at the second schema's limits, or with a field that the first does not name. */
  contrived(isWanted: RuleTest): Promise<Json | undefined> {
    this.#contrived ??= this.#losses([
      ...edgesOf(this.refuser),
      ...this.#samples.flatMap(withExtraField).slice(0, MOST_EDGES),
    ]);
    return this.#smallest(this.#contrived, isWanted);
  }

  #brokenRules(value: Json): string[] {
    return !hasHugeNumber(value) && this.#takes(value)?.length === 0 ? (this.#refuses(value) ?? []) : [];
  }

  #losses(values: Json[]): Loss[] {
    return [...new Map(values.map((value) => [stringifyJson(value), value])).values()]
      .map((value) => ({ value, rules: this.#brokenRules(value) }))
      .filter(({ rules }) => rules.length > 0);
  }

  async #smallest(losses: Loss[], isWanted: RuleTest): Promise<Json | undefined> {
    const [found] = losses.filter(({ rules }) => rules.some(isWanted)).sort((a, b) => a.rules.length - b.rules.length);
    if (!found) return undefined;
    let steps = 0;
    return shrink(found.value, {
      stillFails: async (candidate) => {
        // A value that breaks further rules on the way down no longer shows this one clearly.
        const rules = this.#brokenRules(candidate);
        return rules.some(isWanted) && rules.length <= found.rules.length;
      },
      mayGoOn: () => steps++ < MOST_SHRINK_STEPS,
      fixedStart: () => '',
    });
  }
}
