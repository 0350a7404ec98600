import { compileSelector, isJsonPath } from '../json/path.js';
import { preview } from '../json/preview.js';
import { stringifyJson } from '../json/stringify.js';
import { asText, fill, fillText, placeholdersIn, type Variables } from '../json/template.js';
import { child, isObject, isString, type Json, type JsonObject, type Segment } from '../json/value.js';
import type { Matchers } from '../matchers/types.js';
import { messageOf } from '../problem.js';
import { escapeRegex } from '../text/regex.js';
import { series } from '../text/words.js';
import { BadArgument, type Keyword, type Rule } from './keywords/keyword.js';
import { explainField, KEYWORDS } from './keywords/table.js';
import type { Check, Expectation, Field, Group, Node } from './tree.js';

export interface Language {
  matchers: Matchers;
  variables: Variables;
  /** Names whose values come only when the suite runs. What uses one is left out, to be compiled again then. */
  isPending?(name: string): boolean;
}

export type Complain = (path: Segment[], message: string, mend?: string) => void;

interface Use {
  key: string;
  name: string;
  keyword: Keyword;
  argument: Json;
  isPending: boolean;
}

/** In a JSONPath, a value is a literal: inside quotes its text, elsewhere its JSON. */
function spellInPath(value: Json, before: string): string {
  const quote = /(['"])[^'"]*$/.exec(before.replace(/'[^']*'|"[^"]*"/g, ''))?.[1];
  if (!quote) return before.endsWith('.') ? asText(value).replace(/[^\p{L}\p{N}_]/gu, '\\') : stringifyJson(value);
  const escaped = JSON.stringify(asText(value)).slice(1, -1);
  return quote === '"' ? escaped : escaped.replaceAll('\\"', '"').replaceAll("'", "\\'");
}

export const fillPath = (text: string, variables: Variables): string =>
  fillText(text, variables, isJsonPath(text) ? spellInPath : asText);

export const fillPattern = (text: string, variables: Variables): string =>
  fillText(text, variables, (value) => escapeRegex(asText(value)));

class Compiler {
  mayNotEnd = false;
  readonly #language: Language;
  readonly #complain: Complain;

  constructor(language: Language, complain: Complain) {
    this.#language = language;
    this.#complain = complain;
  }

  compile(source: Json, path: Segment[], isExact: boolean): Node {
    if (isObject(source)) return this.#compileObject(source, path, isExact, true);
    if (!Array.isArray(source)) return { kind: 'literal', source: this.#fill(source) };
    return {
      kind: 'list',
      source: this.#fill(source),
      items: source.map((item, index) => this.compile(item, [...path, index], isExact)),
    };
  }

  #fill(source: Json): Json {
    return fill(source, this.#language.variables);
  }

  #isPending(source: Json): boolean {
    const { isPending } = this.#language;
    return isPending !== undefined && [...placeholdersIn(source)].some(isPending);
  }

  /** The key as a keyword, if it can be one. */
  #use(source: JsonObject, key: string, path: Segment[]): Use | undefined {
    const name = key[0] === '$' ? key.slice(1) : key;
    const keyword = KEYWORDS.get(name);
    const written = source[key] as Json;
    if (!keyword || (key === '$schema' && isString(written))) return undefined;
    const { variables } = this.#language;
    const asPattern = (word: string, text: Json) =>
      word === 'pattern' && isString(text) ? fillPattern(text, variables) : undefined;
    const argument = asPattern(name, written) ?? fill(written, variables, name === 'schema' ? asPattern : undefined);
    const isPending = (isString(written) || name === 'schema' || name === 'compare') && this.#isPending(written);
    if (isPending || keyword.fits(argument)) return { key, name, keyword, argument, isPending };
    if (key !== name) this.#complain([...path, key], `"${key}" takes ${keyword.takes}, not ${preview(argument)}.`);
    return undefined;
  }

  #compileObject(source: JsonObject, path: Segment[], isExact: boolean, mayBeRule: boolean): Group {
    const keys = Object.keys(source);
    const candidates = keys.flatMap((key) => this.#use(source, key, path) ?? []);
    const isAttached = ({ keyword }: Use, uses: Use[]) =>
      !keyword.modifies || uses.some(({ name }) => keyword.modifies?.includes(name));
    const isRule =
      mayBeRule &&
      keys.length > 0 &&
      candidates.length === keys.length &&
      candidates.every((use) => isAttached(use, candidates));
    const uses = isRule ? candidates : candidates.filter(({ key, name }) => key !== name);
    const group: Group = { kind: 'group', source: this.#fill(source), checks: [] };
    for (const use of uses) {
      if (use.name === 'validator') group.parsesJson = true;
      if (!isAttached(use, uses))
        this.#complain(
          [...path, use.key],
          `"${use.key}" needs ${series(use.keyword.modifies?.map((name) => `"$${name}"`) ?? [])} beside it.`,
        );
      const check = this.#build(use, uses, source[use.key] as Json, [...path, use.key], isExact);
      if (check) group.checks[use.name === 'type' ? 'unshift' : 'push'](check);
    }
    if (isRule) {
      const bare = uses.filter(({ key, name }) => key === name).map(({ key }) => key);
      let shape: Node | undefined;
      const compile = () => {
        shape ??= new Compiler(this.#language, refuse).#compileObject(source, path, isExact, false);
        return shape;
      };
      if (bare.length > 0 && !bare.includes('equals')) group.asShape = { keys: bare, compile };
    } else {
      const named = uses.length === 0 ? keys : keys.filter((key) => !uses.some((use) => use.key === key));
      group.fields = named.map((key) => this.#field(key, source[key] as Json, [...path, key], isExact));
      group.isExact = isExact;
      group.explain = (key) => explainField(source, key);
    }
    return group;
  }

  #field(written: string, source: Json, path: Segment[], isExact: boolean): Field {
    const { variables } = this.#language;
    const key = variables.size === 0 ? written : fillPath(written, variables);
    const node = this.compile(source, path, isExact);
    if (!isJsonPath(written) || this.#isPending(written)) return { key, node };
    try {
      return { key, node, selector: compileSelector(key) };
    } catch (error) {
      this.#complain(
        path,
        `The key ${JSON.stringify(key)} is not a valid JSONPath: ${messageOf(error)}.`,
        'Write it as in $.items[0].id or $.items[?@.id == 1].',
      );
      return { key, node };
    }
  }

  #build(
    { key, keyword, argument, isPending }: Use,
    uses: Use[],
    written: Json,
    path: Segment[],
    isExact: boolean,
  ): Check | undefined {
    if (!keyword.build || isPending) return undefined;
    const rule: Rule = {
      matchers: this.#language.matchers,
      sibling: (name) => uses.find((use) => use.name === name && !use.isPending)?.argument,
      compile: (index, options) => {
        // What a placeholder put in is data, however much it looks like a rule.
        if (isString(written))
          return { kind: 'literal', source: index === undefined ? argument : (child(argument, index) as Json) };
        const part = index === undefined ? written : (child(written, index) as Json);
        return this.compile(part, index === undefined ? path : [...path, index], options?.isExact ?? isExact);
      },
      needsWatchdog: () => {
        this.mayNotEnd = true;
      },
    };
    try {
      return Object.assign(keyword.build(argument, rule), { source: { [key]: argument } });
    } catch (error) {
      if (!(error instanceof BadArgument)) throw error;
      this.#complain(path, error.message, error.mend);
      return undefined;
    }
  }
}

/** For an expectation that is compiled while a test runs, where there is no list of load errors to add to. */
export const refuse: Complain = (_path, message, mend) => {
  throw new BadArgument(message, mend);
};

export function compileExpectation(source: Json, language: Language, complain: Complain, isExact = false): Expectation {
  const compiler = new Compiler(language, complain);
  const root = compiler.compile(source, [], isExact);
  return { root, mayNotEnd: compiler.mayNotEnd };
}
