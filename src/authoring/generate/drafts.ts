// The tests that could be written for a server, before any of them has been tried.
import { identityOf, LIST_KINDS, type Lists } from '../../connection/inventory.js';
import type { ListKind } from '../../connection/pages.js';
import { asText } from '../../json/template.js';
import { arrayOr, child, type Json, type JsonObject } from '../../json/value.js';
import { type Role, roleOf } from './roles.js';

export interface Draft {
  /** The test's name. */
  name: string;
  kind: ListKind;
  /** What it covers. A list has none. */
  subject?: string;
  role: Role;
  /** Of a tool's or a prompt's arguments, or of a template's variables. */
  schema?: Json;
  tool?: JsonObject;
}

const TEMPLATE_QUERY = /\{[?&#][^}]*\}/g;
const TEMPLATE_VARIABLE = /\{([/.]?)\+?([^}]*)\}/g;

const requiring = (names: string[], each: JsonObject): JsonObject => ({
  properties: Object.fromEntries(names.map((name) => [name, each])),
  required: names,
});

function draftOf(kind: ListKind, item: JsonObject): Draft {
  const subject = identityOf(kind, item);
  if (kind === 'tools')
    return { name: `calls ${subject}`, kind, subject, role: roleOf(item), schema: item.inputSchema, tool: item };
  const reader = { name: `reads ${subject}`, kind, subject, role: 'reads' as const };
  if (kind === 'resources') return reader;
  if (kind === 'resourceTemplates') {
    const names = [...subject.replace(TEMPLATE_QUERY, '').matchAll(TEMPLATE_VARIABLE)].map((found) => String(found[2]));
    return { ...reader, schema: requiring(names, { default: '1' }) };
  }
  const required = arrayOr(item.arguments).filter((argument) => child(argument, 'required') === true);
  const names = required.map((argument) => String(child(argument, 'name')));
  return { ...reader, name: `gets the prompt ${subject}`, schema: requiring(names, {}) };
}

export function draftTests(lists: Lists): Draft[] {
  const kinds = LIST_KINDS.filter((kind) => lists[kind]);
  const drafts = [
    ...kinds.map((kind): Draft => ({ name: `lists its ${kind.replace('T', ' t')}`, kind, role: 'lists' })),
    ...kinds.flatMap((kind) => (lists[kind] ?? []).map((item) => draftOf(kind, item))),
  ];
  // A server may list one name twice.
  return [...new Map(drafts.map((draft) => [draft.name, draft])).values()];
}

/** The keys of a test that say what it calls. */
export function callKeysOf({ kind, subject }: Draft, args: JsonObject): JsonObject {
  if (subject === undefined) return { list: kind };
  if (kind === 'tools') return { tool: subject, arguments: args };
  if (kind === 'prompts') return { prompt: subject, ...(Object.keys(args).length > 0 && { arguments: args }) };
  if (kind === 'resources') return { resource: subject };
  const withValue = (_: string, lead: string, name: string) => lead + asText(child(args, name) ?? '');
  return { resource: subject.replace(TEMPLATE_QUERY, '').replace(TEMPLATE_VARIABLE, withValue) };
}
