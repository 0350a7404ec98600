// One part of a snapshot: from a reply to a value, and between a value and its file.
import { readFileSync } from 'node:fs';
import type { Views } from '../expect/views.js';
import { readText } from '../files/read.js';
import { parseSource } from '../files/source.js';
import { yamlSyntax } from '../files/yaml-syntax.js';
import { stringifyJson, stringifySorted } from '../json/stringify.js';
import type { Variables } from '../json/template.js';
import {
  child,
  deepEqual,
  isObject,
  isString,
  type Json,
  type JsonObject,
  mapStrings,
  objectOr,
} from '../json/value.js';
import { yaml } from '../libraries.js';
import type { Secrets } from '../secrets/secrets.js';
import { toLines } from './lines.js';
import { payloadIn, redact, replaceInText } from './redact.js';
import { holdsData, type Part } from './spec.js';
import { hasErrorField, unfold } from './unfold.js';

const LARGEST_SNAPSHOT = 500 * 2 ** 20;

export interface SnapshotInput {
  views: Views;
  secrets: Secrets;
  /** For the patterns and paths of replacements. */
  variables?: Variables;
  deadline: number;
  /** Takes out of a text what the `html` format beside this one excludes. */
  cut?: (text: string) => string;
}

/** The last step for a reply, and the only one for a stored snapshot, which may be older than a rule for masking. */
export function withoutCredentials<Value extends Json>(value: Value, { secrets }: SnapshotInput): Value {
  const all = secrets.including(value);
  return all.maskNumbers(all.maskValue(value));
}

function maskedText({ views, secrets, cut }: SnapshotInput): string | undefined {
  if (views.text === undefined) return undefined;
  const text = secrets.maskKnown(views.text);
  return cut ? cut(text) : text;
}

/** `form` is the reply as unfold.ts stores it. */
export function redactedData(form: JsonObject, part: Part, input: SnapshotInput): Json {
  const { views, secrets, deadline, cut } = input;
  const text = part.include.length > 0 ? maskedText(input) : undefined;
  // Masked after unfolding, where a secret has lost the escapes of its JSON text.
  const masked = secrets.maskValue(unfold(form), secrets.maskKnown);
  return withoutCredentials(redact(cut ? mapStrings(masked, cut) : masked, part, views, text, deadline), input);
}

export async function redactedText(part: Part, input: SnapshotInput): Promise<string | undefined> {
  let text = maskedText(input);
  if (text === undefined) return undefined;
  if (part.format === 'html' && (part.prettify || part.exclude.length > 0)) {
    const { tidyHtml } = await import('./html.js');
    const excluded = part.exclude.map((selector) => selector.text);
    text = tidyHtml(text, excluded, part.prettify);
  }
  return withoutCredentials(replaceInText(text, part.replacements, input.deadline), input);
}

/** The payload that an inline snapshot may hold in place of the whole document. */
function inlinePayload(expected: Json | undefined, document: Json, part: Part, views: Views): Json | undefined {
  if (part.include.length > 0) return undefined;
  if (!views.errorKind) return payloadIn(document, views);
  if (!hasErrorField(views) || isString(expected)) return undefined;
  const payload = payloadIn(document, views);
  // A lone `error` would read as the short form, which lets a field that is added later pass.
  return expected === undefined && Object.keys(objectOr(payload)).length < 2 ? undefined : payload;
}

/** What an inline `expected` is compared with: the payload, unless it names a field of the result. */
export function inlineView(expected: Json | undefined, document: Json, part: Part, input: SnapshotInput): Json {
  const payload = inlinePayload(expected, document, part, input.views);
  const namesResult = (value: Json | undefined) =>
    isObject(value) && Object.keys(value).some((key) => child(document, key) !== undefined);
  if (payload !== undefined) return namesResult(expected) || namesResult(payload) ? document : payload;
  const text = isString(expected) ? maskedText(input) : undefined;
  return text === undefined
    ? document
    : withoutCredentials(replaceInText(text, part.replacements, input.deadline), input);
}

export function serialise(
  value: Json,
  { format, prettify, sortKeys }: Pick<Part, 'format' | 'prettify' | 'sortKeys'>,
): string {
  if (!holdsData(format)) return `${value}\n`;
  const asJson = (data: Json) => `${(sortKeys ? stringifySorted : stringifyJson)(data, prettify ? 2 : 0)}\n`;
  // YAML has its own way to write several lines.
  if (format === 'json') return asJson(toLines(value));
  const text = yaml().stringify(value, { sortMapEntries: sortKeys, lineWidth: 0, aliasDuplicateObjects: false });
  // The few texts that two YAML libraries read differently are safe as JSON, which is YAML too.
  return deepEqual(yamlSyntax.parse(text).value, value) ? text : asJson(value);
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
