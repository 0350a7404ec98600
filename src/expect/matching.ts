import { tryParseJson } from '../json/parse.js';
import { lookUp } from '../json/path.js';
import { cutAroundDifference, preview, quoteBeside } from '../json/preview.js';
import {
  child,
  deepEqual,
  isObject,
  isString,
  type Json,
  type JsonObject,
  type Kind,
  kindOf,
  objectOr,
  type Segment,
} from '../json/value.js';
import { nearest } from '../text/suggest.js';
import { plural, series, someOf, withArticle } from '../text/words.js';
import { type DeadEnd, deadEndIn } from './absence.js';
import { type Place, reportGuessedText } from './guessed-text.js';
import { isGuess } from './guesses.js';
import { clashOf, withKind } from './kind-clash.js';
import type { MatcherCalls } from './matcher-calls.js';
import { mistypedParent } from './mistyped-parent.js';
import { isBookkeeping, matchReply } from './reply.js';
import type { Check, Field, Group, Mismatch, Node, Subject, ValueCheck } from './tree.js';
import { Views } from './views.js';

/** Enough to explain, and a bound on memory when a million items differ. */
const MOST_MISMATCHES = 1000;

const namesIn = (holders: (Json | undefined)[]) =>
  holders.flatMap((holder) => (isObject(holder) ? Object.keys(holder) : []));

const hasBetterAdvice = (group: Group, { key }: Field, holders: (Json | undefined)[]) =>
  (nearest(key, namesIn(holders).slice(0, 200)) ?? group.explain?.(objectOr(group.source), key)) !== undefined;

/** Advice for a guess among the fields of the shape, or for one that asks for the field to be absent. */
function adviceForGuessAt(group: Group, { key, node }: Field): string | undefined {
  if (group.isForeign) return undefined;
  if (isGuess(key, child(group.source, key) ?? null)) return group.explain?.(objectOr(group.source), key);
  const absence = Object.keys(objectOr(node.source)).find((name) => /toBe(Und|D)efined/.test(name));
  return absence && group.explain?.(objectOr(node.source), absence);
}

function adviceForMissing(group: Group, field: Field, holders: (Json | undefined)[]): string | undefined {
  const { key, selector } = field;
  const names = namesIn(holders);
  const near = nearest(key, names.slice(0, 200));
  const there = names.length > 0 ? `The fields there are ${someOf(names)}.` : undefined;
  const otherField = near && `Did you mean ${JSON.stringify(near)}?`;
  // A word such as "size" may have been meant as a field after all.
  const guess = adviceForGuessAt(group, field);
  if (guess) return [guess, otherField ?? there].filter(Boolean).join('\n');
  if (otherField) return otherField;
  if (!selector || group.isForeign) return group.explain?.(objectOr(group.source), key) ?? there;
  return `The path matches nothing. If that is what should happen, write {"present": false}. ${there ?? ''}`.trim();
}

function adviceForShape(keys: string[], value: Json | undefined): string {
  const [names, keywords] = ['', '$'].map((sign) => keys.map((key) => `"${sign}${key}"`).join(', '));
  const reading = `The rule was read as a shape, because the object has ${names} among its fields.`;
  // The object itself can never meet a rule on items.
  if (keys.includes('items') && Array.isArray(child(value, 'items')))
    return `${reading} To check each item of that list, write {"items": {"$items": …}}.`;
  return `${reading} For the rule, write ${keywords}.`;
}

/** A group such as `{"range": [1, 10]}` is a shape for an object, and a rule for anything else. */
function readingOf(group: Group, subject: Json | undefined): Group {
  if (!group.asRule) return group;
  return isObject(group.parsesJson && isString(subject) ? tryParseJson(subject) : subject) ? group : group.asRule();
}

/** One walk of an expectation over a value. */
export class Matching {
  readonly path: Segment[] = [];
  mismatches: Mismatch[] = [];
  /** Checks that could not be made. They fail the test from inside any `not` or `oneOf`. */
  readonly broken: Mismatch[] = [];
  /** About checks that pass, but look like mistakes. */
  readonly warnings = new Set<string>();
  /** At the top of a reply: each field or view that was looked at. */
  readonly seen = new Map<string, Json>();
  /** Names the running check, for the message if it times out. */
  currentCheck = 'The check';
  /** Set while a match would fail the test, as under one `not`. A check says here why its match is wrong. */
  objections?: string[];

  constructor(
    readonly deadline: number,
    readonly calls: MatcherCalls,
    readonly views?: Views,
  ) {}

  match(node: Node, subject: Subject): void {
    if (subject instanceof Views) matchReply(node, subject, this);
    else if (node.kind === 'group') this.#matchGroup(readingOf(node, subject), subject);
    else if (subject === undefined) this.missing(node.source);
    else if (node.kind === 'literal')
      this.compareText(node, 'literal', subject, () => this.equalWhole(node.source, subject));
    else if (!Array.isArray(subject)) this.wrongKind(['array'], node.source, subject);
    else this.#matchItems(node.source, subject, (index) => this.match(node.items[index] as Node, subject[index]));
  }

  /** The subject as a value to show. */
  shown(subject: Subject): Json | undefined {
    return subject instanceof Views ? subject.gist : subject;
  }

  at(key: Segment, work: () => void): void {
    this.path.push(key);
    work();
    this.path.pop();
  }

  matchAt(key: Segment, node: Node, value: Json | undefined): void {
    this.path.push(key);
    this.match(node, value);
    this.path.pop();
  }

  /** Runs some matching on the side, and returns its mismatches without reporting them. */
  trial(work: () => void): Mismatch[] {
    const outer = this.mismatches;
    this.mismatches = [];
    work();
    const found = this.mismatches;
    this.mismatches = outer;
    return found;
  }

  report(mismatch: Omit<Mismatch, 'path'> & { path?: Segment[] }): void {
    if (this.mismatches.length < MOST_MISMATCHES) this.mismatches.push({ path: [...this.path], ...mismatch });
  }

  /** Records a check that could not be made. */
  cannotCheck(message: string, mend?: string): void {
    if (this.broken.length < MOST_MISMATCHES) this.broken.push({ path: [...this.path], message, mend });
  }

  differs(wanted: string, expected: Json, received: Json, got = preview(received)): void {
    this.report({ message: `expected ${wanted}, got ${got}`, expected, received });
  }

  missing(expected: Json, mend?: string): void {
    this.report({ message: `missing field, expected ${preview(expected)}`, expected, isIncomparable: true, mend });
  }

  unexpected(key: string, received: Json | undefined, advice?: string): void {
    this.report({ path: [...this.path, key], message: 'unexpected field', received, mend: advice });
  }

  wrongKind(kinds: readonly Kind[], expected: Json, received: Json, mend?: string): void {
    const message = `expected ${series(kinds.map(withArticle))} for ${preview(expected, 60)}, got ${withKind(received)}`;
    this.report({ message, expected, received, isIncomparable: true, mend });
  }

  /** As `equal`. A clash of kinds deep inside does not count when the values also differ in an ordinary way. */
  equalWhole(expected: Json, received: Json, written = expected): void {
    if (expected === received) return;
    const found = this.trial(() => this.equal(expected, received));
    const isClash = found.every(({ clash }) => clash);
    for (const { clash, ...mismatch } of found)
      this.report({ ...mismatch, clash: isClash ? (clashOf(expected, received, written) ?? clash) : undefined });
  }

  /** Whole equality, reported at each place that differs. */
  equal(expected: Json, received: Json): void {
    if (expected === received || this.mismatches.length >= MOST_MISMATCHES) return;
    if (Array.isArray(expected) && Array.isArray(received)) {
      this.#matchItems(expected, received, (index) => this.equal(expected[index] as Json, received[index] as Json));
    } else if (isObject(expected) && isObject(received)) {
      this.#equalFields(expected, received);
    } else if (isString(expected) && isString(received)) {
      const [wanted, got] = cutAroundDifference(expected, received, 100);
      this.differs(quoteBeside(wanted, got), expected, received, quoteBeside(got, wanted));
    } else if (!deepEqual(expected, received)) {
      const message = `expected ${preview(expected)}, got ${preview(received)}`;
      this.report({ message, expected, received, clash: clashOf(expected, received) });
    }
  }

  /** Runs a comparison with what `node` holds, which may be a string that was meant as a check. */
  compareText(node: Node, place: Place, received: Json, compare: () => void): void {
    if (node.kind !== 'literal' || !node.mayBeGuess) compare();
    else reportGuessedText(String(node.source), place, received, this.trial(compare), this);
  }

  runChecks(checks: readonly Check[], subject: Json | undefined): void {
    const before = this.mismatches.length;
    for (const check of checks) {
      if (check.takesAnySubject) check.test(subject, this, check.source);
      else if (!this.#runValueCheck(check, subject, this.mismatches.length > before)) return;
    }
  }

  /** Says whether the rule's later checks should still run. `hasFailed` is whether an earlier one failed. */
  #runValueCheck(check: ValueCheck, value: Json | undefined, hasFailed: boolean): boolean {
    if (value === undefined) {
      if (!hasFailed) this.missing(check.source);
      return false;
    }
    if (check.kinds && !check.kinds.includes(kindOf(value))) {
      this.wrongKind(check.kinds, check.source, value);
      return false;
    }
    const before = this.mismatches.length;
    check.test(value, this, check.source);
    return !check.stopsOnFailure || (!hasFailed && this.mismatches.length === before);
  }

  /** Matches a field that was not found, and helps with its name. `holders` are where it was looked for. */
  matchMissing(group: Group, field: Field, holders: (Json | undefined)[], wrongPlace: DeadEnd | undefined): void {
    const { key, node } = field;
    const found = this.trial(() => this.matchAt(key, node, undefined));
    const [first] = found;
    const mayHideTypo = !wrongPlace && !group.isForeign && !first?.isIncomparable;
    const typo = mayHideTypo ? mistypedParent(field, holders, this.deadline) : undefined;
    // The two names may both be right, so a check that passes gets only a warning.
    if (typo && (!first || this.objections))
      this.warnings.add(`${JSON.stringify(key)} may check nothing: ${typo.reason}. ${typo.mend}`);
    const deadEnd = wrongPlace ?? (first && typo);
    // An expectation that needs the field fails anyway, and then a near name or keyword is the better advice.
    if (deadEnd && !group.isForeign && !(first?.isIncomparable && hasBetterAdvice(group, field, holders))) {
      const message = first?.message ?? 'this checks nothing';
      this.report({
        ...first,
        path: [...this.path, key],
        message: `${message}: ${deadEnd.reason}`,
        mend: deadEnd.mend,
        isIncomparable: !typo,
      });
      return;
    }
    if (first) first.mend = adviceForMissing(group, field, holders);
    for (const mismatch of found) this.report(mismatch);
  }

  /** Matches a rule's keys as field names, and explains that reading if the match fails. */
  matchAsShape({ keys, compile }: NonNullable<Group['asShape']>, subject: Subject): void {
    const before = this.mismatches.length;
    this.match(compile(), subject);
    const mismatch = this.mismatches[before];
    if (!mismatch) return;
    mismatch.mend ??= adviceForShape(keys, this.shown(subject));
  }

  #equalFields(expected: JsonObject, received: JsonObject): void {
    for (const [key, wanted] of Object.entries(expected)) {
      const got = child(received, key);
      if (got !== undefined) this.at(key, () => this.equal(wanted, got));
      else
        this.report({
          path: [...this.path, key],
          message: `missing field, expected ${preview(wanted)}`,
          expected: wanted,
        });
    }
    for (const key of Object.keys(received)) if (!Object.hasOwn(expected, key)) this.unexpected(key, received[key]);
  }

  #matchItems(expected: Json, received: Json[], matchItem: (index: number) => void): void {
    const { length } = expected as Json[];
    if (length !== received.length) this.differs(plural(length, 'item'), expected, received, String(received.length));
    for (let index = 0; index < Math.min(length, received.length); index++) this.at(index, () => matchItem(index));
  }

  #matchGroup(group: Group, subject: Json | undefined): void {
    const { asShape, fields } = group;
    if (asShape && isObject(subject) && asShape.keys.every((key) => Object.hasOwn(subject, key))) {
      this.matchAsShape(asShape, subject);
      return;
    }
    if (subject === undefined && (fields || group.parsesJson || !group.checks.some((check) => check.takesAnySubject))) {
      this.missing(group.source);
      return;
    }
    const value = group.parsesJson ? this.#parse(subject as Json) : subject;
    if (value === undefined && group.parsesJson) return;
    this.runChecks(group.checks, value);
    if (!fields || value === undefined) return;
    if (isObject(value) || (fields.length > 0 && fields.every(({ selector }) => selector)))
      this.#matchFields(group, fields, value);
    else
      this.wrongKind(
        ['object'],
        group.source,
        value,
        fields.map(({ key }) => group.explain?.(objectOr(group.source), key)).find(Boolean),
      );
  }

  #parse(text: Json): Json | undefined {
    const expected = { validator: 'json' };
    const parsed = isString(text) ? tryParseJson(text) : undefined;
    if (!isString(text)) this.wrongKind(['string'], expected, text);
    else if (parsed === undefined) this.differs('valid JSON', expected, text);
    return parsed;
  }

  #matchFields(group: Group, fields: Field[], value: Json): void {
    const isResult = value === this.views?.result;
    for (const field of fields) {
      const found = field.selector ? lookUp(field.selector, value, this.deadline) : child(value, field.key);
      if (found !== undefined) this.matchAt(field.key, field.node, found);
      else if (isResult && field.key === 'isError') this.matchAt(field.key, field.node, false);
      else this.matchMissing(group, field, [value], deadEndIn(field, value));
    }
    if (group.isExact) this.reportUnnamedFields(fields, value, group.adviceForUnnamed);
  }

  /** For `exact`: each field of the value that the expectation does not name is a mismatch. */
  reportUnnamedFields(fields: Field[], value: Json, advice?: string): void {
    if (!isObject(value)) return;
    const named = new Set<Segment | undefined>();
    for (const { key, selector } of fields) {
      if (selector) for (const { location } of selector.select(value, this.deadline)) named.add(location[0]);
      else named.add(key);
    }
    const isTop = value === this.views?.result || value === this.views?.payload;
    for (const key of Object.keys(value)) {
      if (!named.has(key) && !(isTop && isBookkeeping(key, value))) this.unexpected(key, value[key], advice);
    }
  }
}
