import type { Event, Schema, YAMLException } from 'js-yaml';
import type { Document } from 'yaml';
import { readInteger } from '../json/number.js';
import { MAX_DEPTH } from '../json/parse.js';
import { isObject, type Json, type JsonObject, type Segment } from '../json/value.js';
import { jsYaml, yaml } from '../libraries.js';
import { messageOf } from '../problem.js';
import { DUPLICATE_ADVICE, type Parsed, type Syntax, type SyntaxProblem, tooDeep } from './syntax.js';
import { readSimpleYaml } from './yaml-simple.js';

const MAX_ALIAS_GROWTH = 5_000_000;
/** With the simple reader's own limit, this stays under MAX_DEPTH. */
const MAX_DEPTH_IN_LINE = 50;

let schema: Schema | undefined;

/** YAML 1.2's core types, so a date stays text, with merge keys and with long integers kept whole. */
function jsonSchema(): Schema {
  const { CORE_SCHEMA, intCoreTag, mergeTag } = jsYaml();
  schema ??= CORE_SCHEMA.withTags(mergeTag, {
    ...intCoreTag,
    resolve: (source, isExplicit, tag) =>
      /^[-+]?\d{16,4096}$/.test(source) ? readInteger(source) : intCoreTag.resolve(source, isExplicit, tag),
  });
  return schema;
}

let latest: WeakRef<{ text: string; events: Event[] }> | undefined;

/** The parser's events. Those of the latest text are cached weakly, since the check for misread numbers needs them too. */
export function eventsOf(text: string): Event[] {
  const known = latest?.deref();
  if (known?.text === text) return known.events;
  const events = jsYaml().parseEvents(text, { maxDepth: MAX_DEPTH + 1 });
  latest = new WeakRef({ text, events });
  return events;
}

function readDocument(text: string, allowDuplicates: boolean): Json {
  const options = { source: text, schema: jsonSchema(), maxTotalMergeKeys: MAX_ALIAS_GROWTH, json: allowDuplicates };
  const documents = jsYaml().constructFromEvents(eventsOf(text), options);
  if (documents.length === 0) throw new Error('expected a document, but the input is empty');
  if (documents.length > 1) throw new Error('expected a single document');
  return (documents[0] ?? null) as Json;
}

/** Valid YAML that cannot be used as JSON, or that passes a limit. */
class UnusableValue extends Error {
  constructor(
    message: string,
    readonly mend: string,
    readonly path: Segment[] = [],
  ) {
    super(message);
  }
}

/** A long text counts as one more value for every 16 characters. */
const sizeOf = (value: Json) => (typeof value === 'string' ? 1 + Math.floor(value.length / 16) : 1);

/** Walks the value with its aliases expanded, and stops as soon as that passes a limit. */
function checkExpanded(root: Json, textLength: number): void {
  const path: Segment[] = [];
  let left = textLength + MAX_ALIAS_GROWTH;
  function walk(value: Json): void {
    left -= sizeOf(value);
    if (left < 0) {
      const message = `The aliases in this file add more than ${MAX_ALIAS_GROWTH.toLocaleString('en')} values, which is the limit.`;
      throw new UnusableValue(message, 'Use fewer aliases inside aliases.', path.slice(0, 3));
    }
    if (typeof value === 'number' && !Number.isFinite(value)) {
      throw new UnusableValue('JSON has no infinity and no NaN.', 'Write a finite number, or quote it.', path);
    }
    if (!isObject(value) && !Array.isArray(value)) return;
    if (path.length >= MAX_DEPTH)
      throw new UnusableValue(tooDeep(0).message, 'Flatten the data; no alias may hold itself.', path);
    for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
      path.push(key);
      walk((value as Record<Segment, Json>)[key] as Json);
      path.pop();
    }
  }
  walk(root);
}

function toProblem(error: unknown, text: string): SyntaxProblem {
  if (error instanceof UnusableValue) {
    return { offset: yamlSyntax.locator(text)(error.path, 'value'), message: error.message, mend: error.mend };
  }
  const { reason = messageOf(error), mark } = error as Partial<YAMLException>;
  const offset = mark?.position ?? 0;
  if (/duplicate/i.test(reason)) return { offset, message: 'Duplicate key.', mend: DUPLICATE_ADVICE };
  const braces = /complex keys/.test(reason) ? text.search(/(?<=[:,[-] *)\{\{/) : -1;
  if (braces >= 0)
    return {
      offset: braces,
      message: 'YAML reads these braces as a map.',
      mend: "Put the value in quotes: '{{name}}'.",
    };
  if (/single document/.test(reason))
    return {
      offset: Math.max(0, text.search(/(?<=\S\s*\n)---/)),
      message: 'A second YAML document starts here.',
      mend: 'Give each suite its own file.',
    };
  if (/maxDepth/.test(reason)) return tooDeep(offset);
  const mend = /escape/.test(reason) ? 'Put a regex in single quotes.' : 'Check the indentation and the quotes here.';
  return { offset, message: `This is not valid YAML: ${reason}.`, mend };
}

/** The slower reader, which keeps positions and comments. */
export const parseDocument = (text: string): Document =>
  yaml().parseDocument(text.replace(/\r(?!\n)/g, '\n'), { uniqueKeys: false });

/** The nodes of one field or item. Aliases are not followed. */
export function memberOf(node: unknown, key: Segment): { key?: unknown; value: unknown } | undefined {
  const { isMap, isScalar, isSeq } = yaml();
  if (isSeq(node)) return typeof key === 'number' && key < node.items.length ? { value: node.items[key] } : undefined;
  return isMap(node) ? node.items.find((pair) => isScalar(pair.key) && String(pair.key.value) === key) : undefined;
}

export const rangeOf = (node: unknown): [number, number, number] | undefined =>
  (yaml().isNode(node) && node.range) || undefined;

/** Reads any YAML, and explains its mistakes. */
export function parseFully(text: string): Parsed {
  const problems: SyntaxProblem[] = [];
  for (const allowDuplicates of [false, true]) {
    try {
      const value = readDocument(text, allowDuplicates);
      checkExpanded(value, text.length);
      return { value, problems };
    } catch (error) {
      problems.push(toProblem(error, text));
      // After a duplicate key the rest can still be checked, so that all mistakes are listed at once.
      if (problems.at(-1)?.mend !== DUPLICATE_ADVICE) break;
    }
  }
  return { problems };
}

function readOneLineValues(written: string[]): Json[] {
  const text = written.map((value, index) => `${index}: ${value}\n`).join('');
  const options = { schema: jsonSchema(), maxDepth: MAX_DEPTH_IN_LINE, maxAliases: 0 };
  const values = Object.values(jsYaml().load(text, options) as JsonObject);
  if (values.length !== written.length) throw new Error('A value runs on into the next line.');
  checkExpanded(values, text.length);
  return values;
}

/** Several times as quick as `parseFully`. Gives `undefined` for a text that it cannot read. */
export const parseQuickly = (text: string): Json | undefined => readSimpleYaml(text, readOneLineValues);

export const yamlSyntax: Syntax = {
  parse(text) {
    const value = parseQuickly(text);
    return value === undefined ? parseFully(text) : { value, problems: [] };
  },

  locator(text) {
    const { contents } = parseDocument(text);
    return (path, part) => {
      let member: { key?: unknown; value: unknown } = { value: contents };
      for (const key of path) {
        const next = memberOf(member.value, key);
        if (!next) return rangeOf(member.key ?? member.value)?.[0] ?? 0;
        member = next;
      }
      return (
        (rangeOf(part === 'key' ? member.key : undefined) ?? rangeOf(member.value) ?? rangeOf(member.key))?.[0] ?? 0
      );
    };
  },
};
