import type { Event, Schema, YAMLException } from 'js-yaml';
import type { Document } from 'yaml';
import { readInteger } from '../json/number.js';
import { MAX_DEPTH } from '../json/parse.js';
import { isObject, type Json, type Segment } from '../json/value.js';
import { jsYaml, yaml } from '../libraries.js';
import { messageOf } from '../problem.js';
import { DUPLICATE_MEND, type Flaw, type Syntax, tooDeep } from './syntax.js';

const MAX_ALIAS_GROWTH = 5_000_000;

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

/** The parser's events. The latest are kept until they are collected, so a look just after reading parses nothing. */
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

class Unfit extends Error {
  constructor(
    message: string,
    readonly mend: string,
    readonly path: Segment[] = [],
  ) {
    super(message);
  }
}

/** Walks the value as its aliases unfold, and stops as soon as that passes a limit. */
function checkUnfolded(root: Json, textLength: number): void {
  const path: Segment[] = [];
  let left = textLength + MAX_ALIAS_GROWTH;
  function walk(value: Json): void {
    left -= typeof value === 'string' ? 1 + (value.length >> 4) : 1;
    if (left < 0) {
      const message = `The aliases in this file add more than ${MAX_ALIAS_GROWTH.toLocaleString('en')} values, which is the limit.`;
      throw new Unfit(message, 'Use fewer aliases inside aliases.', path.slice(0, 3));
    }
    if (typeof value === 'number' && !Number.isFinite(value)) {
      throw new Unfit('JSON has no infinity and no NaN.', 'Write a finite number, or quote it.', path);
    }
    if (!isObject(value) && !Array.isArray(value)) return;
    if (path.length >= MAX_DEPTH)
      throw new Unfit(tooDeep(0).message, 'Flatten the data; no alias may hold itself.', path);
    for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
      path.push(key);
      walk((value as Record<Segment, Json>)[key] as Json);
      path.pop();
    }
  }
  walk(root);
}

function toFlaw(error: unknown, text: string): Flaw {
  if (error instanceof Unfit) {
    return { offset: yamlSyntax.locator(text)(error.path, 'value'), message: error.message, mend: error.mend };
  }
  const { reason = messageOf(error), mark } = error as Partial<YAMLException>;
  const offset = mark?.position ?? 0;
  if (/duplicate/i.test(reason)) return { offset, message: 'Duplicate key.', mend: DUPLICATE_MEND };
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

export const yamlSyntax: Syntax = {
  parse(text) {
    const flaws: Flaw[] = [];
    for (const allowDuplicates of [false, true]) {
      try {
        const value = readDocument(text, allowDuplicates);
        checkUnfolded(value, text.length);
        return { value, flaws };
      } catch (error) {
        flaws.push(toFlaw(error, text));
        // After a duplicate key the rest can still be checked, so that all mistakes are listed at once.
        if (flaws.at(-1)?.mend !== DUPLICATE_MEND) break;
      }
    }
    return { flaws };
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
