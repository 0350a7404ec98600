import type { Mismatch } from '../expect/tree.js';
import { isNumeric } from '../json/number.js';
import { formatPath } from '../json/path.js';
import { isString, type Segment } from '../json/value.js';
import { UUID } from '../text/regex.js';
import { randomIdPatterns } from './random-ids.js';

const VOLATILE = [
  {
    pattern: '\\d{4}-\\d\\d-\\d\\d[T ]\\d\\d:\\d\\d(:\\d\\d(\\.\\d+)?)?(Z|[+-]\\d\\d:?\\d\\d)?',
    replacement: 'TIMESTAMP',
  },
  { pattern: UUID, replacement: 'UUID' },
  { pattern: '\\b1\\d{9}(\\d{3}){0,3}(\\.\\d+)?\\b', replacement: 'EPOCH' },
  { pattern: '\\b\\d\\d?:\\d\\d(:\\d\\d)?(\\s[AP]M)?', replacement: 'TIME' },
];

type VolatileRule = (typeof VOLATILE)[number];

const apply = (text: string, { pattern, replacement }: VolatileRule) =>
  text.replace(new RegExp(pattern, 'g'), replacement);

const ID = 'ID';

/** A checksum looks random too, but it changes only when what it stands for does. */
const isChecksum = (path: Segment[]) => /sha\d*$|hash|digest|checksum|md5|etag/i.test(String(path.at(-1)));

/** The rules that make the two equal, if any do. */
function rulesThatEqualise({ path, expected, received }: Mismatch): VolatileRule[] | undefined {
  if (typeof expected !== typeof received || (!isString(expected) && !isNumeric(expected))) return undefined;
  const after = (rules: VolatileRule[]) =>
    [rules.reduce(apply, String(expected)), rules.reduce(apply, String(received))] as const;
  const settles = (rules: VolatileRule[]) => new Set(after(rules)).size === 1;
  const ids = isChecksum(path) ? [] : randomIdPatterns(...after(VOLATILE));
  const all = [...VOLATILE, ...ids.map((pattern) => ({ pattern, replacement: ID }))];
  if (!settles(all)) return undefined;
  return all.reduceRight((rules, rule) => {
    const fewer = rules.filter((each) => each !== rule);
    return settles(fewer) ? fewer : rules;
  }, all);
}

export function excludeFor(path: Segment[]): string {
  const inPayload = path.slice(path.findLastIndex((key) => key === '$json' || key === 'structuredContent') + 1);
  const text = formatPath(inPayload);
  const needsQuotes = text.includes('["') || text.startsWith('$');
  if (!needsQuotes) return text.replace(/\[\d+\]/g, '[*]');
  // Only a JSONPath can quote a key, and it allows fewer names after a dot.
  const step = (key: string) => (/^[a-z_]\w*$/i.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`);
  return `$${inPayload.map((key) => (isString(key) ? step(key) : '[*]')).join('')}`;
}

/** The options that would settle the mismatches, when all of them are in what looks like a time or a random id. */
export function volatileAdvice(mismatches: Mismatch[]): string | undefined {
  const excludes = new Set<string>();
  const used = new Map<string, VolatileRule>();
  let hasIds = false;
  for (const mismatch of mismatches) {
    const { path, received } = mismatch;
    const rules = rulesThatEqualise(mismatch);
    if (!rules) return undefined;
    hasIds ||= rules.some(({ replacement }) => replacement === ID);
    const key = path.at(-1);
    const isWhole = rules.some((rule) => apply(String(received), rule) === rule.replacement);
    if (isWhole && isString(key) && key !== 'text') excludes.add(excludeFor(path));
    else for (const rule of rules) used.set(rule.pattern, rule);
  }
  const replacements = [
    ...VOLATILE.filter(({ pattern }) => used.has(pattern)),
    ...[...used.values()].filter(({ replacement }) => replacement === ID),
  ];
  const options = [
    excludes.size > 0 && `"exclude": ${JSON.stringify([...excludes])}`,
    used.size > 0 && `"replacements": ${JSON.stringify(replacements)}`,
  ];
  return `Only timestamps or ${hasIds ? 'random ids' : 'UUIDs'} differ. To leave them out, give the snapshot these options, then update it:\n  "snapshot": {${options.filter(Boolean).join(', ')}}`;
}
