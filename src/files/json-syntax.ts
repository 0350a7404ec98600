import type { Node, ParseError } from 'jsonc-parser';
import { keepLongIntegers, MAX_DEPTH, parseWithoutLoss } from '../json/parse.js';
import { type Json, type JsonObject, type Segment, setField } from '../json/value.js';
import { jsonc } from '../libraries.js';
import { DUPLICATE_ADVICE, type Syntax, type SyntaxProblem, tooDeep } from './syntax.js';

const MESSAGES: Record<string, string> = {
  InvalidSymbol: 'This is not JSON here. Keys and strings need double quotes.',
  InvalidNumberFormat: 'This is not a JSON number.',
  PropertyNameExpected: 'A key in double quotes must come here.',
  ValueExpected: 'A value must come here.',
  ColonExpected: 'A ":" must come after the key.',
  CommaExpected: 'A "," is missing before this.',
  CloseBraceExpected: 'A "}" is missing.',
  CloseBracketExpected: 'A "]" is missing.',
  EndOfFileExpected: 'There is more text after the end of the JSON value.',
  UnexpectedEndOfComment: 'This comment has no "*/".',
  UnexpectedEndOfString: 'This string has no closing quote on its line.',
  UnexpectedEndOfNumber: 'This number is incomplete.',
  InvalidUnicode: 'A "\\u" needs four hexadecimal digits.',
  InvalidEscapeCharacter: 'This string has an unknown escape. In JSON a backslash is written twice, as in "\\\\d".',
  InvalidCharacter: 'This string holds a raw control character. Write it as an escape, such as "\\t".',
};

/** The parser recurses, so the depth is checked on the tokens first. */
function offsetOfExcessDepth(text: string): number | undefined {
  const scanner = jsonc().createScanner(text, true);
  for (let depth = 0; scanner.getPosition() < text.length; ) {
    scanner.scan();
    const char = text[scanner.getTokenOffset()];
    if (char === '}' || char === ']') depth = Math.max(0, depth - 1);
    else if ((char === '{' || char === '[') && ++depth > MAX_DEPTH) return scanner.getTokenOffset();
  }
  return undefined;
}

export const parseTree = (text: string, errors: ParseError[] = []): Node | undefined =>
  jsonc().parseTree(text, errors, { allowTrailingComma: true });

/** The node of an item, or the property node of a field. */
export function memberOf(node: Node, key: Segment): Node | undefined {
  if (node.type === 'array') return typeof key === 'number' ? node.children?.[key] : undefined;
  return node.children?.findLast((property) => property.children?.[0]?.value === key);
}

export const valueNodeOf = (member: Node): Node =>
  member.type === 'property' ? (member.children?.[1] ?? member) : member;

function toValue(node: Node, text: string, problems: SyntaxProblem[]): Json {
  if (node.type === 'array') return (node.children ?? []).map((item) => toValue(item, text, problems));
  if (node.type === 'number') return keepLongIntegers(text.slice(node.offset, node.offset + node.length)) ?? node.value;
  if (node.type !== 'object') return node.value;
  const object: JsonObject = {};
  for (const property of node.children ?? []) {
    const key: string = property.children?.[0]?.value;
    if (Object.hasOwn(object, key)) {
      problems.push({
        offset: property.offset,
        message: `Duplicate key ${JSON.stringify(key)}.`,
        mend: DUPLICATE_ADVICE,
      });
    }
    setField(object, key, toValue(valueNodeOf(property), text, problems));
  }
  return object;
}

export const jsonSyntax: Syntax = {
  parse(text) {
    const plain = parseWithoutLoss(text);
    if (plain !== undefined) return { value: plain, problems: [] };
    const excess = offsetOfExcessDepth(text);
    if (excess !== undefined) return { problems: [tooDeep(excess)] };
    const errors: ParseError[] = [];
    const tree = parseTree(text, errors);
    // Only the first error is shown, because it usually causes the later ones.
    const [first] = errors;
    if (first || !tree) {
      const message = first && MESSAGES[jsonc().printParseErrorCode(first.error)];
      return { problems: [{ offset: first?.offset ?? 0, message: message ?? 'This is not JSON.' }] };
    }
    const problems: SyntaxProblem[] = [];
    return { value: toValue(tree, text, problems), problems };
  },

  locator(text) {
    const root = parseTree(text);
    return (path, part) => {
      let member = root;
      for (const key of path) {
        const next = member && memberOf(valueNodeOf(member), key);
        if (!next) return member?.offset ?? 0;
        member = next;
      }
      return (member && part === 'value' ? valueNodeOf(member) : member)?.offset ?? 0;
    };
  },
};
