// What query shows on a terminal.
import { identityOf, LIST_KINDS, type Lists } from '../connection/inventory.js';
import type { Opening } from '../connection/model.js';
import type { ListKind } from '../connection/pages.js';
import type { Views } from '../expect/views.js';
import { abridge, cut, preview } from '../json/preview.js';
import { arrayOr, child, isString, type Json, type JsonObject, objectOr } from '../json/value.js';
import { valuesOf } from '../schema/keywords.js';
import { requiredKeys, shapesOf } from '../schema/shapes.js';
import { printable, printableLines } from '../text/printable.js';
import { plural } from '../text/words.js';
import { indentedJson } from './json.js';
import type { Palette } from './palette.js';

export const serverName = ({ name = 'The server', version = '' }: JsonObject) => printable(`${name} ${version}`.trim());

function typeName(written: Json, root: Json, depth = 0): string {
  const names = shapesOf(written, root).flatMap((shape) => {
    const { type = 'any', items } = shape;
    if (shape.enum) return arrayOr(valuesOf(shape)).map((value) => preview(value));
    return type === 'array' && items && depth < 2 ? `${typeName(items, root, depth + 1)}[]` : String(type);
  });
  return cut([...new Set(names)].join(' | '), 60) || 'never';
}

function signature(kind: ListKind, { inputSchema = {}, arguments: args }: JsonObject): string {
  if (kind === 'prompts')
    return `(${arrayOr(args)
      .map((each) => `${child(each, 'name')}${child(each, 'required') ? '' : '?'}`)
      .join(', ')})`;
  if (kind !== 'tools') return '';
  const shapes = shapesOf(inputSchema, inputSchema);
  const names = new Set(shapes.flatMap(({ properties }) => Object.keys(objectOr(properties))));
  const described = [...names].map((name) => {
    const isRequired = shapes.every((shape) => requiredKeys(shape).includes(name));
    const anyOf = shapes.flatMap(({ properties }) => child(properties, name) ?? []);
    return `${name}${isRequired ? '' : '?'}: ${typeName({ anyOf }, inputSchema)}`;
  });
  return `(${described.join(', ')})`;
}

export function inventoryText({ serverInfo, protocolVersion }: Opening, lists: Lists, colour: Palette): string {
  const sections = LIST_KINDS.flatMap((kind) => {
    const rows = (lists[kind] ?? []).map((item) => {
      const note = child(item.annotations, 'readOnlyHint') === true ? 'read-only' : item.mimeType;
      const about = isString(item.description)
        ? `\n    ${colour.dim(printable(cut(item.description.trim().replace(/\s+/g, ' '), 110)))}`
        : '';
      return `  ${colour.cyan(printable(identityOf(kind, item)))}${printable(signature(kind, item))}${note ? `  ${colour.green(printable(String(note)))}` : ''}${about}`;
    });
    return rows.length > 0
      ? `${colour.bold(plural(rows.length, kind.slice(0, -1).replace('T', ' t')))}\n${rows.join('\n')}`
      : [];
  });
  return `${[`${colour.bold(serverName(serverInfo))}, on revision ${protocolVersion}`, ...(sections.length > 0 ? sections : ['It lists nothing.'])].join('\n\n')}\n`;
}

/** The payload or the text alone when that is all there is, and else the whole result. */
export function replyText(views: Views, colour: Palette): string {
  const { result, payload, text, errorKind } = views;
  if (errorKind)
    return `${colour.red(errorKind === 'tool' ? 'Tool error' : 'JSON-RPC error')}\n${indentedJson(views.error)}\n`;
  if (payload !== undefined) return `${indentedJson(payload)}\n`;
  const isAllText =
    text !== undefined && arrayOr(result.content ?? result.contents).every((block) => isString(child(block, 'text')));
  return `${isAllText && !result.messages ? printableLines(text) : indentedJson(abridge(result, 20_000))}\n`;
}
