// What query, validate and diff show on a terminal.
import { identityOf, LIST_KINDS, type Lists } from '../connection/inventory.js';
import type { Opening } from '../connection/model.js';
import type { ListKind } from '../connection/pages.js';
import type { Views } from '../expect/views.js';
import { type Change, LEVELS } from '../inspect/contract/diff.js';
import type { Finding } from '../inspect/validate/rules.js';
import type { Validation } from '../inspect/validate/validate.js';
import { abridge, cut, preview } from '../json/preview.js';
import { inlined } from '../json/schema-refs.js';
import { stringifyJson } from '../json/stringify.js';
import { arrayOr, child, isString, type Json, type JsonObject, objectOr } from '../json/value.js';
import { indent, printable, printableLines } from '../text/printable.js';
import { plural } from '../text/words.js';
import type { Palette } from './palette.js';

const MOST_OF_ONE_FINDING = 10;

const serverName = ({ name = 'The server', version = '' }: JsonObject) => printable(`${name} ${version}`.trim());

function typeName(written: Json, root: Json, depth = 0): string {
  const { type, enum: values, items, anyOf, oneOf } = objectOr(inlined(written, root));
  if (Array.isArray(values)) return cut(values.map((value) => preview(value)).join(' | '), 60);
  if (depth < 2 && (anyOf || oneOf))
    return arrayOr(anyOf ?? oneOf)
      .map((each) => typeName(each, root, depth + 1))
      .join(' | ');
  return type === 'array' && items && depth < 2
    ? `${typeName(items, root, depth + 1)}[]`
    : [type ?? 'any'].flat().join(' | ');
}

function signature(kind: ListKind, { inputSchema = {}, arguments: args }: JsonObject): string {
  if (kind === 'prompts')
    return `(${arrayOr(args)
      .map((each) => `${child(each, 'name')}${child(each, 'required') ? '' : '?'}`)
      .join(', ')})`;
  if (kind !== 'tools') return '';
  const { properties, required } = objectOr(inlined(inputSchema, inputSchema));
  return `(${Object.entries(objectOr(properties))
    .map(([name, schema]) => `${name}${arrayOr(required).includes(name) ? '' : '?'}: ${typeName(schema, inputSchema)}`)
    .join(', ')})`;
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
  const json = (value: Json | undefined) => printableLines(stringifyJson(value, 2));
  if (errorKind) return `${colour.red(errorKind === 'tool' ? 'Tool error' : 'JSON-RPC error')}\n${json(views.error)}\n`;
  if (payload !== undefined) return `${json(payload)}\n`;
  const isAllText =
    text !== undefined && arrayOr(result.content ?? result.contents).every((block) => isString(child(block, 'text')));
  return `${isAllText && !result.messages ? printableLines(text) : json(abridge(result, 20_000))}\n`;
}

function findingGroup(group: Finding[], colour: Palette): string {
  const [{ id, level, specification }] = group as [Finding];
  const lines = group
    .slice(0, MOST_OF_ONE_FINDING)
    .map(({ place, message }) => `${printable(place)}: ${printableLines(message).replaceAll('\n', '\n  ')}`);
  if (group.length > lines.length) lines.push(`… and ${group.length - lines.length} more; --json has all`);
  return `${(level === 'error' ? colour.red : colour.yellow)(level)} ${colour.bold(id)}  ${colour.dim(specification)}\n${indent(lines.join('\n'), '  ')}`;
}

export function validationText({ serverInfo, protocolVersion, findings, tokens }: Validation, colour: Palette): string {
  const byLevel = (level: string) => findings.filter((finding) => finding.level === level);
  const keyOf = ({ id, specification }: Finding) => `${id} ${specification}`;
  const keys = new Set([...byLevel('error'), ...byLevel('warning')].map(keyOf));
  const blocks = [
    serverInfo && `${colour.bold(serverName(serverInfo))}, on revision ${protocolVersion}`,
    ...[...keys].map((key) =>
      findingGroup(
        findings.filter((finding) => keyOf(finding) === key),
        colour,
      ),
    ),
    tokens?.total &&
      printable(
        `The tool list costs ${tokens.total} tokens (${tokens.tokenizer}). The costliest: ${tokens.costliest.map((tool) => `${tool.name} (${tool.tokens})`).join(', ')}.`,
      ),
    `${plural(byLevel('error').length, 'error')}, ${plural(byLevel('warning').length, 'warning')}.${findings.length > 0 ? ' --ignore ID turns one kind off.' : ''}`,
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

export function changesText(changes: Change[], colour: Palette): string {
  if (changes.length === 0) return 'The contract has not changed.\n';
  const titles = {
    breaking: colour.red('Breaking'),
    unknown: colour.yellow('Cannot be judged: check these yourself'),
    compatible: colour.green('Compatible'),
  };
  const at = (level: string) => changes.filter((change) => change.level === level);
  const line = ({ item, path, message }: Change) => `  ${printable(`${item}${path ? ` › ${path}` : ''}: ${message}`)}`;
  const sections = LEVELS.filter((level) => at(level).length > 0).map(
    (level) => `${titles[level]}\n${at(level).map(line).join('\n')}`,
  );
  return `${sections.join('\n\n')}\n\n${at('breaking').length} breaking, ${at('unknown').length} not judged, ${at('compatible').length} compatible.\n`;
}
