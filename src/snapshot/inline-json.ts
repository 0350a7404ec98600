import type { Node } from 'jsonc-parser';
import { memberOf, parseTree, valueNodeOf } from '../files/json-syntax.js';
import { stringifyCompactly, stringifyJson } from '../json/stringify.js';
import { child, deepEqual, isObject, type Json, type JsonObject, type Segment } from '../json/value.js';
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

  /** Adds fields or items after the last one. */
  function addAfter(last: Node, members: [key: string, value: Json][]): Edit {
    const gap = startsLine(last) ? lineEnd + indentAt(text, last.offset) : ' ';
    const label = (key: string) => (last.type === 'property' ? `${JSON.stringify(key)}: ` : '');
    const added = members.map(([key, value]) => `,${gap}${label(key)}${render(value, last)}`);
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

  /** For two objects or two arrays. Gives nothing when no member is kept. */
  function editMembers(members: Node[], old: JsonObject | Json[], value: JsonObject | Json[]): Edit[] | undefined {
    const keys = members.map((member, index): Segment => (Array.isArray(old) ? index : member.children?.[0]?.value));
    const lastKept = members[keys.findLastIndex((key) => Object.hasOwn(value, key))];
    if (!lastKept) return undefined;
    const edits = keys.flatMap((key, index) => {
      const [member, wanted] = [members[index] as Node, child(value, key)];
      return wanted === undefined ? remove(member) : edit(member, child(old, key), wanted);
    });
    const added = Object.entries(value).filter(([key]) => !Object.hasOwn(old, key));
    return [...edits, addAfter(lastKept, added), ...danglingComma(members, lastKept)];
  }

  /** The comma that is left at the end when the last members go, unless the file likes one there. */
  function danglingComma(members: Node[], lastKept: Node): Edit[] {
    const last = members.at(-1) as Node;
    return last !== lastKept && commaAfter(last).length === 0 ? commaAfter(lastKept) : [];
  }

  function edit(member: Node, old: Json | undefined, value: Json): Edit[] {
    if (deepEqual(old, value)) return [];
    const node = valueNodeOf(member);
    const isSameKind = (Array.isArray(old) && Array.isArray(value)) || (isObject(old) && isObject(value));
    const byMember = isSameKind ? editMembers(node.children ?? [], old, value) : undefined;
    return byMember ?? [{ start: node.offset, end: endOf(node), text: render(value, member) }];
  }

  return (path, old, value, key = 'expected') => {
    const holder = path.reduce((node, step) => valueNodeOf(memberOf(node, step) as Node), root);
    const member = memberOf(holder, key);
    return member ? edit(member, old, value) : [addAfter(holder.children?.at(-1) as Node, [[key, value]])];
  };
};
