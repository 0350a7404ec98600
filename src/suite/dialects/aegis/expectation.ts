// An `expect.response` as our tree: deep equality, but for `match:` strings and keys.
import { itemsCheck } from '../../../expect/keywords/arrays.js';
import type { Check, Field, Group, Node, ValueCheck } from '../../../expect/tree.js';
import { inside, problemAt, type SourceLocation } from '../../../files/source.js';
import { isObject, isString, type Json, type JsonObject, type Segment } from '../../../json/value.js';
import type { Problem } from '../../../problem.js';
import { didYouMean, nearest } from '../../../text/suggest.js';
import { existenceCheck } from './existence.js';
import { isAffirmed, type Predicate, regex, WITH_ARGUMENT, WITHOUT_ARGUMENT } from './patterns.js';
import { extract, MalformedPattern, textOf } from './values.js';

export const PARTIAL = 'match:partial';
const ELEMENTS = 'match:arrayElements';
const EXTRACT = 'match:extractField';
const CROSS = 'match:crossField';
const NOT_CROSS = 'match:not:crossField';
const OPERATORS = [PARTIAL, ELEMENTS, EXTRACT, CROSS, NOT_CROSS];
const NAMES = [...WITH_ARGUMENT.keys(), ...WITHOUT_ARGUMENT.keys()];

function group(source: Json, checks: readonly Check[], fields?: Field[], isExact?: boolean, advice?: string): Group {
  return { kind: 'group', source, checks, fields, isExact, adviceForUnnamed: advice, isForeign: true };
}

/** A field that may have any value, or be missing, without being unexpected. */
const unchecked = (key: string): Field => ({
  key,
  node: group(null, [{ source: null, takesAnySubject: true, test() {} }]),
});

const ENVELOPE = [unchecked('jsonrpc'), unchecked('id')];

const ALLOW_OTHERS = `Aegis compares every field. To allow others, put the expected fields under "${PARTIAL}:".`;
const ALLOW_OTHERS_IN_ITEMS = `Aegis compares every field of each item. To allow others, write "${ELEMENTS}: { ${PARTIAL}: { … } }".`;
const adviceAt = (path: Segment[]) => (path.includes(ELEMENTS) ? ALLOW_OTHERS_IN_ITEMS : ALLOW_OTHERS);

export class Translator {
  readonly #path: Segment[] = [];

  constructor(
    private readonly location: SourceLocation,
    private readonly warnings: Problem[],
  ) {}

  /** A whole response. It need not name `jsonrpc` and `id`, which the connection has already checked. */
  response(source: Json): Node {
    const node = this.node(source);
    if (node.kind !== 'group' || !node.isExact) return node;
    // An unnamed field here is mostly an error, which the advice to allow other fields would hide.
    return group(source, node.checks, [...(node.fields ?? []), ...ENVELOPE], true);
  }

  node(source: Json, isPartial = false): Node {
    if (isString(source) && source.startsWith('match:')) return group(source, [this.#pattern(source)]);
    if (isObject(source)) return this.#object(source, isPartial);
    if (!Array.isArray(source)) return { kind: 'literal', source };
    const items = source.map((item, index) => this.#at(index, () => this.node(item, isPartial)));
    if (!isPartial) return { kind: 'list', source, items };
    const test: ValueCheck['test'] = (value, matching) => {
      for (const [index, item] of items.entries()) matching.matchAt(index, item, (value as Json[])[index]);
    };
    return group(source, [{ source, kinds: ['array'], test }]);
  }

  #at<Result>(key: Segment, work: () => Result): Result {
    this.#path.push(key);
    const result = work();
    this.#path.pop();
    return result;
  }

  #warn(message: string, advice?: string, key?: string): void {
    const path = key === undefined ? this.#path : [...this.#path, key];
    this.warnings.push(problemAt(inside(this.location, ...path), message, advice, key === undefined ? 'value' : 'key'));
  }

  #predicate(text: string): Predicate {
    const [, name = '', argument] = /^(\w*)(?::(.*)$)?/s.exec(text) ?? [];
    const plain = WITHOUT_ARGUMENT.get(name);
    if (plain) return isAffirmed(argument) ? plain : (value, matching) => !plain(value, matching);
    const known = argument === undefined ? undefined : WITH_ARGUMENT.get(name)?.(argument);
    if (known) return known;
    const near =
      argument !== undefined || name === text
        ? nearest(name, argument === undefined ? WITHOUT_ARGUMENT.keys() : NAMES)
        : undefined;
    if (near)
      this.#warn(
        `"${name}" is no pattern, so this looks for the text ${JSON.stringify(text)}.`,
        `Did you mean "${near}"?`,
      );
    else if (NAMES.includes(text))
      this.#warn(`"${name}" has no argument, so this looks for the text "${text}".`, `Write match:${text}:…`);
    return /[$^[(|?*+{]|\\[dwsb]/.test(text) ? regex(text) : (value) => textOf(value).includes(text);
  }

  #pattern(source: string): Check {
    const text = source.slice('match:'.length);
    const isNegated = text.startsWith('not:');
    try {
      const positive = isNegated ? text.slice('not:'.length) : text;
      const existence = /^exists(?::(.*))?$/s.exec(positive);
      if (existence) return existenceCheck(source, isAffirmed(existence[1]), isNegated);
      const passes = this.#predicate(positive);
      const test: ValueCheck['test'] = (value, matching) => {
        if (passes(value, matching) === isNegated) matching.differs(source, source, value);
      };
      return { source, test };
    } catch (error) {
      if (!(error instanceof MalformedPattern)) throw error;
      const message = `The pattern ${JSON.stringify(source)} is malformed: ${error.message}.`;
      this.#warn(message, 'Its test fails.');
      return { source, takesAnySubject: true, test: (_subject, matching) => matching.cannotCheck(message) };
    }
  }

  #operator(source: JsonObject, key: string): Check {
    const argument = source[key] as Json;
    if (key === CROSS || key === NOT_CROSS) return this.#at(key, () => this.#pattern(`${key}:${textOf(argument)}`));
    if (key === ELEMENTS)
      return { ...itemsCheck(this.#at(key, () => this.node(argument))), source: { [key]: argument } };
    if (key === PARTIAL) {
      const node = this.#at(key, () => this.node(argument, true));
      return { source: argument, takesAnySubject: true, test: (subject, matching) => matching.match(node, subject) };
    }
    const path = textOf(argument);
    const node = source.value === undefined ? undefined : this.#at('value', () => this.node(source.value as Json));
    const steps = path.match(/(?<=\[)[^\]]+|[^.[\]]+/g) ?? [];
    const test: ValueCheck['test'] = (value, matching) => {
      if (!node) matching.cannotCheck(`${EXTRACT} needs "value" beside it.`);
      // A path that breaks off early must not pass for a field that is absent.
      else if (extract(value, steps.slice(0, -1)) === undefined)
        matching.at(path, () => matching.missing(node.source, 'The path breaks off before its last step.'));
      else matching.matchAt(path, node, extract(value, steps));
    };
    return { source, test };
  }

  #object(source: JsonObject, isPartial: boolean): Node {
    const keys = Object.keys(source);
    const plain = keys.filter((key) => !OPERATORS.includes(key));
    for (const key of plain) {
      if (key.startsWith('match:'))
        this.#warn(`"${key}" is no operator, so it is read as a field.`, didYouMean(key, OPERATORS), key);
    }
    const fields = () =>
      plain.map((key) => ({
        key,
        node: this.#at(key, () => this.node(source[key] as Json, isPartial && !(PARTIAL in source))),
      }));
    if (![PARTIAL, ELEMENTS, EXTRACT, CROSS].some((key) => key in source)) {
      if (!(NOT_CROSS in source)) return group(source, [], fields(), !isPartial, adviceAt(this.#path));
      // A server that echoes its input may send this key back, and it is then no unexpected field.
      return group(source, [this.#operator(source, NOT_CROSS)], [...fields(), unchecked(NOT_CROSS)], !isPartial);
    }
    // Aegis looks at only some of the keys beside an operator. Its verdict stands, with a warning.
    const operators = (PARTIAL in source ? [ELEMENTS, PARTIAL] : [ELEMENTS, EXTRACT, CROSS]).filter(
      (key) => key in source,
    );
    const operands = operators.includes(EXTRACT) ? ['value'] : [];
    const used = [...operators, ...(PARTIAL in source ? plain : operands)];
    for (const key of keys.filter((each) => !used.includes(each))) {
      this.#warn(
        `"${key}" is not checked beside ${operators.at(-1)}.`,
        `Put it ${key.startsWith('match:') ? 'in a test of its own' : `under ${PARTIAL}, or in a test of its own`}.`,
        key,
      );
    }
    const checks = operators.map((key) => this.#operator(source, key));
    return group(source, checks, PARTIAL in source && plain.length > 0 ? fields() : undefined);
  }
}
