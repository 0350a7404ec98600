import { compileSelector, isJsonPath } from '../json/path.js';
import { preview } from '../json/preview.js';
import { fill, placeholdersIn, type Variables } from '../json/template.js';
import { child, isObject, isString, type Json, type JsonObject, type Segment } from '../json/value.js';
import type { Matchers } from '../matchers/types.js';
import { messageOf } from '../problem.js';
import { series } from '../text/words.js';
import { findUnusedIgnoreCase } from './ignore-case.js';
import { BadArgument, type EnclosingRule, type Keyword } from './keywords/keyword.js';
import { explainField, KEYWORDS } from './keywords/table.js';
import { fillArgument, fillPath } from './placeholders.js';
import type { Check, Expectation, Field, Group, Node } from './tree.js';

/** The matchers and variables that an expectation may name. */
export interface Language {
  matchers: Matchers;
  variables: Variables;
  /** Names whose values come only when the suite runs. What uses one is left out, to be compiled again then. */
  isPending?(name: string): boolean;
  /** The expectation was translated from another tool's file. */
  isForeign?: boolean;
}

/** Reports a mistake at a path in the expectation. */
export type Complain = (path: Segment[], message: string, mend?: string) => void;

/** One keyword of a rule, with its argument. */
export interface KeywordUse {
  /** As written, with or without "$". */
  key: string;
  name: string;
  keyword: Keyword;
  written: Json;
  /** With its variables put in. */
  argument: Json;
  isPending: boolean;
}

const NO_CHECKS: readonly Check[] = [];

const mayBeGuess = (source: Json) => isString(source) && (source[0] === '/' || source.startsWith('expect.'));

const hasDollar = ({ key, name }: KeywordUse) => key !== name;

const isFieldOnObjects = ({ keyword }: KeywordUse) => keyword.isFieldOnObjects;

const hasWhatItModifies = ({ keyword }: KeywordUse, uses: KeywordUse[]) =>
  !keyword.modifies || uses.some(({ name }) => keyword.modifies?.includes(name));

/** For the second reading of an object, as a rule or as a shape. It is seldom needed, and a mistake in it is none in the first. */
function onFirstUse(language: Language, compile: (compiler: Compiler) => Group): () => Group {
  let group: Group | undefined;
  return () => {
    group ??= compile(new Compiler(language, refuse));
    return group;
  };
}

class Compiler {
  mayNotEnd = false;
  readonly #path: Segment[] = [];

  constructor(
    private readonly language: Language,
    private readonly complain: Complain,
    private readonly warn?: Complain,
  ) {}

  compile(source: Json, isExact: boolean): Node {
    if (isObject(source)) return this.#compileObject(source, isExact, true);
    if (!Array.isArray(source)) return this.#compileLiteral(source, this.#fill(source));
    return {
      kind: 'list',
      source: this.#fill(source),
      items: source.map((item, index) => this.#compileAt(index, item, isExact)),
    };
  }

  #compileLiteral(written: Json, source: Json): Node {
    return mayBeGuess(written) && !this.language.isForeign
      ? { kind: 'literal', source, mayBeGuess: true }
      : { kind: 'literal', source };
  }

  #compileAt(key: Segment, source: Json, isExact: boolean): Node {
    this.#path.push(key);
    const node = this.compile(source, isExact);
    this.#path.pop();
    return node;
  }

  #fill(source: Json): Json {
    return fill(source, this.language.variables);
  }

  #isPending(source: Json): boolean {
    const { isPending } = this.language;
    return isPending !== undefined && [...placeholdersIn(source)].some(isPending);
  }

  /** The key as a keyword, if it can be one. */
  #readKeyword(key: string, source: JsonObject): KeywordUse | undefined {
    const written = source[key] as Json;
    const name = key[0] === '$' ? key.slice(1) : key;
    const keyword = KEYWORDS.get(name);
    if (!keyword || (key === '$schema' && isString(written))) return undefined;
    // Suites had fields named "$args" before it was a keyword.
    if (key === '$args' && !Object.hasOwn(source, '$matcher')) return undefined;
    const argument = fillArgument(name, written, this.language.variables);
    const isPending = (isString(written) || name === 'schema' || name === 'compare') && this.#isPending(written);
    if (isPending || keyword.fits(argument)) return { key, name, keyword, written, argument, isPending };
    if (key !== name && !keyword.isFieldOnObjects)
      this.complain([...this.#path, key], `"${key}" takes ${keyword.takes}, not ${preview(argument)}.`);
    return undefined;
  }

  #compileObject(source: JsonObject, isExact: boolean, mayBeRule: boolean): Group {
    const keys = Object.keys(source);
    const candidates: KeywordUse[] = [];
    for (const key of keys) {
      const use = this.#readKeyword(key, source);
      if (use) candidates.push(use);
    }
    const isRule =
      mayBeRule &&
      keys.length > 0 &&
      candidates.length === keys.length &&
      candidates.every((use) => hasWhatItModifies(use, candidates));
    if (isRule && !candidates.some(isFieldOnObjects)) return this.#compileRule(source, candidates, isExact);
    // The rule is compiled only when it is used, which is too late to ask for a watchdog.
    if (isRule && keys.length > 1) this.mayNotEnd = true;
    const uses = candidates.filter((use) => hasDollar(use) && !isFieldOnObjects(use));
    const named = uses.length === 0 ? keys : keys.filter((key) => !uses.some((use) => use.key === key));
    return {
      kind: 'group',
      source: this.#fill(source),
      checks: uses.length === 0 ? NO_CHECKS : this.#compileChecks(uses, isExact),
      parsesJson: uses.some(({ name }) => name === 'validator'),
      fields: named.map((key) => this.#compileField(key, source[key] as Json, isExact)),
      isExact,
      isForeign: this.language.isForeign,
      explain: explainField,
      asRule: isRule
        ? onFirstUse(this.language, (later) => later.#compileRule(source, candidates, isExact))
        : undefined,
    };
  }

  #compileRule(source: JsonObject, uses: KeywordUse[], isExact: boolean): Group {
    const keys = uses.filter((use) => !hasDollar(use)).map(({ key }) => key);
    return {
      kind: 'group',
      source: this.#fill(source),
      checks: this.#compileChecks(uses, isExact),
      parsesJson: uses.some(({ name }) => name === 'validator'),
      asShape:
        keys.length > 0 && !keys.includes('equals')
          ? { keys, compile: onFirstUse(this.language, (later) => later.#compileObject(source, isExact, false)) }
          : undefined,
    };
  }

  #compileField(written: string, source: Json, isExact: boolean): Field {
    const { variables } = this.language;
    const key = variables.size === 0 ? written : fillPath(written, variables);
    const node = this.#compileAt(written, source, isExact);
    if (!isJsonPath(written) || this.#isPending(written)) return { key, node };
    try {
      return { key, node, selector: compileSelector(key) };
    } catch (error) {
      const message = `The key ${JSON.stringify(key)} is not a valid JSONPath: ${messageOf(error)}.`;
      this.complain([...this.#path, written], message, 'Write it as in $.items[0].id or $.items[?@.id == 1].');
      return { key, node };
    }
  }

  /** `type` is checked first, because a wrong type makes the other checks pointless. */
  #compileChecks(uses: KeywordUse[], isExact: boolean): Check[] {
    const unused = uses.length > 1 ? findUnusedIgnoreCase(uses) : undefined;
    if (unused) this.warn?.([...this.#path], unused.message, unused.mend);
    const ordered =
      uses.length === 1 ? uses : uses.toSorted((a, b) => Number(b.name === 'type') - Number(a.name === 'type'));
    const checks = ordered.map((use) => {
      this.#path.push(use.key);
      const check = this.#buildCheck(use, uses, isExact);
      this.#path.pop();
      return check;
    });
    return checks.includes(undefined) ? checks.filter((check) => check !== undefined) : (checks as Check[]);
  }

  #buildCheck(use: KeywordUse, uses: KeywordUse[], isExact: boolean): Check | undefined {
    const { key, keyword, written, argument } = use;
    if (!hasWhatItModifies(use, uses)) {
      this.complain(
        [...this.#path],
        `"${key}" needs ${series(keyword.modifies?.map((name) => `"$${name}"`) ?? [])} beside it.`,
      );
    }
    if (!keyword.build || use.isPending) return undefined;
    const rule: EnclosingRule = {
      matchers: this.language.matchers,
      sibling: (name) => uses.find((each) => each.name === name && !each.isPending)?.argument,
      isPending: (name) => uses.some((each) => each.name === name && this.#isPending(each.written)),
      compile: (index, options) => {
        // What a placeholder put in is data, however much it looks like a rule.
        if (isString(written))
          return this.#compileLiteral(written, index === undefined ? argument : (child(argument, index) as Json));
        const exact = options?.isExact ?? isExact;
        return index === undefined
          ? this.compile(written, exact)
          : this.#compileAt(index, child(written, index) as Json, exact);
      },
      needsWatchdog: () => {
        this.mayNotEnd = true;
      },
    };
    try {
      const check = keyword.build(argument, rule) as Check;
      check.source = { [key]: argument };
      return check;
    } catch (error) {
      if (!(error instanceof BadArgument)) throw error;
      const { place } = error;
      const holder = place && uses.find(({ name }) => name === place.keyword);
      if (holder) {
        this.complain([...this.#path.slice(0, -1), holder.key, ...place.path], error.message, error.mend);
        return undefined;
      }
      const asField = hasDollar(use) ? undefined : `If "${key}" is meant as a field, write "$.${key}".`;
      this.complain([...this.#path], error.message, [error.mend, asField].filter(Boolean).join('\n'));
      return undefined;
    }
  }
}

/** For an expectation that is compiled while a test runs, where there is no list of load errors to add to. */
export const refuse: Complain = (_path, message, mend) => {
  throw new BadArgument(message, mend);
};

export function compileExpectation(
  source: Json,
  language: Language,
  complain: Complain,
  isExact = false,
  warn?: Complain,
): Expectation {
  const compiler = new Compiler(language, complain, warn);
  const root = compiler.compile(source, isExact);
  return { root, mayNotEnd: compiler.mayNotEnd };
}

/** Whether compiling it could find a mistake. */
export function mayBeMalformed(source: Json): boolean {
  if (Array.isArray(source)) return source.some(mayBeMalformed);
  if (!isObject(source)) return false;
  for (const key in source)
    if (key[0] === '$' || key === 'ignoreCase' || KEYWORDS.get(key)?.mayRefuse || mayBeMalformed(source[key] as Json))
      return true;
  return false;
}
