import type { Node } from 'jsonc-parser';
import { memberOf, parseTree, valueNodeOf } from '../files/json-syntax.js';
import { stringifyCompactly, stringifyJson } from '../json/stringify.js';
import { child, deepEqual, isObject, type Json, type JsonObject } from '../json/value.js';
import { jsonc } from '../libraries.js';
import { type Edit, type Editor, indentAt, lineEndOf } from './edits.js';

const endOf = (node: Node) => node.offset + node.length;

/** Edits that touch only what differs, so that comments and layout stay. */
export const jsonEditor: Editor = (text) => {
  const root = parseTree(text) as Node;
  const lineEnd = lineEndOf(text);
  const unit = /^[ \t]+(?=["{])/m.exec(text)?.[0] ?? '  ';
  const startsLine = ({ offset }: Node) => /(^|[\r\n])[ \t]*$/.test(text.slice(Math.max(0, offset - 200), offset));

  function render(value: Json, beside: Node): string {
    if (!startsLine(beside)) return stringifyCompactly(value).replace(/\n */g, ' ');
    return stringifyJson(value, 1).replace(
      /\n( *)/g,
      (_, spaces: string) => lineEnd + indentAt(text, beside.offset) + unit.repeat(spaces.length),
    );
  }

  function commaAfter(node: Node): Edit[] {
    const scanner = jsonc().createScanner(text, true);
    scanner.setPosition(endOf(node));
    scanner.scan();
    const start = scanner.getTokenOffset();
    return text[start] === ',' ? [{ start, end: start + 1, text: '' }] : [];
  }

  /** Adds fields or items after the last one. The key of an array item is `undefined`. */
  function addAfter(last: Node, members: [key: string | undefined, value: Json][]): Edit {
    const gap = startsLine(last) ? lineEnd + indentAt(text, last.offset) : ' ';
    const added = members.map(
      ([key, value]) => `,${gap}${key === undefined ? '' : `${JSON.stringify(key)}: `}${render(value, last)}`,
    );
    return { start: endOf(last), end: endOf(last), text: added.join('') };
  }

  function remove(property: Node): Edit[] {
    const before =
      /(\r\n|\r|\n)?[ \t]*$/.exec(text.slice(Math.max(0, property.offset - 200), property.offset))?.[0] ?? '';
    const isAlone = /^,?[ \t]*[\r\n]/.test(text.slice(endOf(property), endOf(property) + 200));
    return [
      { start: property.offset - (isAlone ? before.length : 0), end: endOf(property), text: '' },
      ...commaAfter(property),
    ];
  }

  function editFields(properties: Node[], old: JsonObject, value: JsonObject): Edit[] | undefined {
    const keyOf = (property: Node): string => property.children?.[0]?.value;
    const lastKept = properties.findLast((property) => Object.hasOwn(value, keyOf(property)));
    if (!lastKept) return undefined;
    const edits = properties.flatMap((property) => {
      const wanted = child(value, keyOf(property));
      return wanted === undefined ? remove(property) : edit(property, child(old, keyOf(property)), wanted);
    });
    edits.push(
      addAfter(
        lastKept,
        Object.entries(value).filter(([key]) => !Object.hasOwn(old, key)),
      ),
    );
    return [...edits, ...danglingComma(properties, lastKept)];
  }

  function editItems(items: Node[], old: Json[], value: Json[]): Edit[] {
    const lastKept = items[Math.min(old.length, value.length) - 1] as Node;
    const edits = items.flatMap((item, index) =>
      index < value.length ? edit(item, old[index], value[index] as Json) : remove(item),
    );
    return [
      ...edits,
      addAfter(
        lastKept,
        value.slice(old.length).map((item) => [undefined, item]),
      ),
      ...danglingComma(items, lastKept),
    ];
  }

  /** The comma that is left at the end when the last members go, unless the file likes one there. */
  function danglingComma(members: Node[], lastKept: Node): Edit[] {
    const last = members.at(-1) as Node;
    return last !== lastKept && commaAfter(last).length === 0 ? commaAfter(lastKept) : [];
  }

  function edit(member: Node, old: Json | undefined, value: Json): Edit[] {
    if (deepEqual(old, value)) return [];
    const node = valueNodeOf(member);
    const children = node.children ?? [];
    if (Array.isArray(old) && Array.isArray(value) && old.length > 0 && value.length > 0)
      return editItems(children, old, value);
    const byField = isObject(old) && isObject(value) ? editFields(children, old, value) : undefined;
    return byField ?? [{ start: node.offset, end: endOf(node), text: render(value, member) }];
  }

  return (path, old, value) => {
    const snapshot = path.reduce((node, key) => valueNodeOf(memberOf(node, key) as Node), root);
    const expected = memberOf(snapshot, 'expected');
    return expected ? edit(expected, old, value) : [addAfter(snapshot.children?.at(-1) as Node, [['expected', value]])];
  };
};
