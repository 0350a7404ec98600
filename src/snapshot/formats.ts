// One part of a snapshot: from a reply to a value, and between a value and its file.
import { readFileSync } from 'node:fs';
import type { Views } from '../expect/views.js';
import { readText } from '../files/read.js';
import { parseSource } from '../files/source.js';
import { yamlSyntax } from '../files/yaml-syntax.js';
import { stringifyJson, stringifySorted } from '../json/stringify.js';
import { child, deepEqual, isObject, isString, type Json } from '../json/value.js';
import { yaml } from '../libraries.js';
import type { Secrets } from '../secrets.js';
import { payloadIn, redact, replaceInText } from './redact.js';
import { holdsData, type Part } from './spec.js';
import { storedForm, unfold } from './unfold.js';

const LARGEST_SNAPSHOT = 500 * 2 ** 20;

export interface Taking {
  views: Views;
  secrets: Secrets;
  deadline: number;
}

export function takeData(part: Part, { views, secrets, deadline }: Taking): Json {
  const text = part.include.length > 0 && views.text !== undefined ? secrets.mask(views.text) : undefined;
  // Masked after unfolding, where a secret has lost the escapes of its JSON text.
  return redact(secrets.maskValue(unfold(storedForm(views))), part, views, text, deadline);
}

export async function takeText(part: Part, { views, secrets, deadline }: Taking): Promise<string | undefined> {
  if (views.text === undefined) return undefined;
  let text = secrets.mask(views.text);
  if (part.format === 'html' && (part.prettify || part.exclude.length > 0)) {
    const { tidyHtml } = await import('./html.js');
    text = tidyHtml(
      text,
      part.exclude.map((selector) => selector.text),
      part.prettify,
    );
  }
  return replaceInText(text, part.replacements, deadline);
}

/** What an inline `expected` is compared with: the payload, unless it names a field of the result. */
export function inlineView(expected: Json | undefined, part: Part, taking: Taking): Json {
  const { views, secrets, deadline } = taking;
  const document = takeData(part, taking);
  const payload = part.include.length > 0 || views.errorKind ? undefined : payloadIn(document, views);
  const namesResult = (value: Json | undefined) =>
    isObject(value) && Object.keys(value).some((key) => child(document, key) !== undefined);
  if (payload !== undefined) return namesResult(expected) || namesResult(payload) ? document : payload;
  return isString(expected) && views.text !== undefined
    ? replaceInText(secrets.mask(views.text), part.replacements, deadline)
    : document;
}

export function serialise(value: Json, { format, prettify, sortKeys }: Part): string {
  if (!holdsData(format)) return `${value}\n`;
  const json = `${(sortKeys ? stringifySorted : stringifyJson)(value, prettify ? 2 : 0)}\n`;
  if (format === 'json') return json;
  const text = yaml().stringify(value, { sortMapEntries: sortKeys, lineWidth: 0, aliasDuplicateObjects: false });
  // The few texts that two YAML libraries read differently are safe as JSON, which is YAML too.
  return deepEqual(yamlSyntax.parse(text).value, value) ? text : json;
}

/** What the file holds. Throws an InputError when it does not parse. */
export function readStored(file: string, { format }: Part, received: Json): Json {
  if (holdsData(format)) return parseSource(file, readText(file, LARGEST_SNAPSHOT)).value;
  if (readFileSync(file).equals(Buffer.from(`${received}\n`))) return received;
  const { text } = readText(file, LARGEST_SNAPSHOT);
  // We end the file with "\n". Another line end there was put in by a tool that changed them all.
  const lineEnd = /\r\n?$/.exec(text.slice(-2))?.[0];
  if (!lineEnd) return text.replace(/\n$/, '');
  const stored = text.slice(0, -lineEnd.length).replaceAll(lineEnd, '\n');
  return stored === String(received).replaceAll(lineEnd, '\n') ? received : stored;
}
