import type { YAMLMap, YAMLSeq } from 'yaml';
import { memberOf, parseDocument, rangeOf } from '../files/yaml-syntax.js';
import { stringifyJson } from '../json/stringify.js';
import { deepEqual, isObject, isString, type Json, type JsonObject } from '../json/value.js';
import { yaml } from '../libraries.js';
import { type Edit, type Editor, lineEndOf, lineStart } from './edits.js';

const isPlainWord = (value: Json) =>
  isString(value) && /^[a-z][\w./-]*( [\w./-]+)*$/i.test(value) && !/^(true|false|null)$/i.test(value);

/** JSON is YAML too, and means the same wherever it stands. */
const flow = (value: Json) => (isPlainWord(value) ? String(value) : stringifyJson(value));

/** Where the node's own text ends, before any comment or line end. */
export function endOfNode(text: string, node: unknown): number {
  const { isCollection, isMap } = yaml();
  const last = isCollection(node) && !node.flow ? node.items.at(-1) : undefined;
  if (last) return endOfNode(text, isMap(node) ? (last as { value: unknown }).value : last);
  const [start = 0, end = 0] = rangeOf(node) ?? [];
  return start + text.slice(start, end).trimEnd().length;
}

/** `newLine` is the line end with the indent that follows it. */
export const asYamlBlock = (value: Json, newLine: string): string =>
  yaml()
    .stringify(value, {
      lineWidth: 0,
      blockQuote: false,
      aliasDuplicateObjects: false,
      doubleQuotedAsJSON: true,
      merge: true,
      compat: 'yaml-1.1',
    })
    .trimEnd()
    .replace(/^([ -]*)<<:/gm, '$1"<<":')
    .replaceAll('\n', newLine);

/** Edits that touch only what differs, so that comments and layout stay. */
export const yamlEditor: Editor = (text) => {
  const { isCollection, isMap, isSeq } = yaml();
  const { contents } = parseDocument(text);
  const lineEnd = lineEndOf(text);
  const startOf = (node: unknown) => rangeOf(node)?.[0] ?? 0;
  const isBlock = (node: unknown) => isCollection(node) && !node.flow;

  const endOf = (node: unknown) => endOfNode(text, node);
  const endOfLine = (offset: number) => offset + text.slice(offset).search(/[\r\n]|$/);
  const padFor = (node: unknown) => ' '.repeat(startOf(node) - lineStart(text, startOf(node)));
  const block = (value: Json, pad: string) => asYamlBlock(value, lineEnd + pad);

  /** The edit that adds fields or items after the `kept` one, in place of whatever follows it up to the `last`. */
  function addTo(holder: YAMLMap | YAMLSeq, added: JsonObject | Json[], kept: unknown, last = kept): Edit[] {
    const [start = 0, end = 0] = [kept, last].map((node) => (holder.flow ? endOf(node) : endOfLine(endOf(node))));
    if (Object.keys(added).length === 0) return kept === last ? [] : [{ start, end, text: '' }];
    const pad = padFor(isMap(holder) ? holder.items[0]?.key : holder);
    const written = holder.flow ? `, ${stringifyJson(added).slice(1, -1)}` : lineEnd + pad + block(added, pad);
    return [{ start, end, text: written }];
  }

  function editFields(map: YAMLMap, old: JsonObject, value: JsonObject): Edit[] | undefined {
    const keys = Object.keys(old);
    const gone = keys.filter((key) => !Object.hasOwn(value, key)).map((key) => memberOf(map, key));
    const canRemove =
      !map.flow &&
      gone.every((pair) => text.slice(lineStart(text, startOf(pair?.key)), startOf(pair?.key)).trim() === '');
    if (keys.some((key) => !memberOf(map, key)) || gone.length === keys.length || (gone.length > 0 && !canRemove))
      return undefined;
    const added = Object.fromEntries(Object.entries(value).filter(([key]) => !Object.hasOwn(old, key)));
    return [
      ...keys.flatMap((key) =>
        Object.hasOwn(value, key) ? edit(memberOf(map, key)?.value, old[key], value[key] as Json) : [],
      ),
      ...gone.map((pair) => ({
        start: lineStart(text, startOf(pair?.key)) - lineEnd.length,
        end: endOfLine(endOf(pair?.value)),
        text: '',
      })),
      ...addTo(map, added, map.items.at(-1)?.value),
    ];
  }

  function editItems(list: YAMLSeq, old: Json[], value: Json[]): Edit[] {
    const kept = Math.min(old.length, value.length);
    const edits = value.slice(0, kept).flatMap((item, index) => edit(list.items[index], old[index], item));
    return [...edits, ...addTo(list, value.slice(kept), list.items[kept - 1], list.items.at(-1))];
  }

  function edit(node: unknown, old: Json | undefined, value: Json): Edit[] {
    if (deepEqual(old, value)) return [];
    if (isSeq(node) && Array.isArray(old) && Array.isArray(value) && old.length > 0 && value.length > 0)
      return editItems(node, old, value);
    const byField = isMap(node) && isObject(old) && isObject(value) ? editFields(node, old, value) : undefined;
    return byField ?? [replaceNode(node, old, value)];
  }

  function spaceBefore(node: unknown): string {
    // A block list may stand level with its key, but the value that replaces it must be indented.
    if (isBlock(node)) return '  ';
    return text[startOf(node) - 1] === ':' ? ' ' : '';
  }

  function replaceNode(node: unknown, old: Json | undefined, value: Json): Edit {
    const [start, end] = [startOf(node), endOf(node)];
    const isSameKind =
      typeof value === 'object' &&
      value !== null &&
      Object.keys(value).length > 0 &&
      Array.isArray(value) === Array.isArray(old);
    if (isBlock(node) && isSameKind) return { start, end, text: block(value, padFor(node)) };
    const spelled = /["']/.test(text[start] ?? '') ? stringifyJson(value) : flow(value);
    return { start, end, text: spaceBefore(node) + spelled + (text[end] === '#' ? ' ' : '') };
  }

  return (path, old, value, key = 'expected') => {
    const holder = path.reduce<unknown>((node, step) => memberOf(node, step)?.value, contents);
    if (!isMap(holder)) return [];
    const member = memberOf(holder, key);
    return member ? edit(member.value, old, value) : addTo(holder, { [key]: value }, holder.items.at(-1)?.value);
  };
};
