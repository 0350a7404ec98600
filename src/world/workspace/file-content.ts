// Reads one file that a test's `files` names, and judges it.
import { lstatSync, statSync } from 'node:fs';
import { evaluate, type MatchContext } from '../../expect/evaluate.js';
import { toFailures } from '../../expect/failures.js';
import type { Expectation } from '../../expect/tree.js';
import { VIEW_NAMES, Views } from '../../expect/views.js';
import { readText } from '../../files/read.js';
import { formatPath } from '../../json/path.js';
import { preview } from '../../json/preview.js';
import { mentions } from '../../json/template.js';
import { isString, type Json, objectOr } from '../../json/value.js';
import { codeOf, messageOf } from '../../problem.js';
import type { Failure } from '../../results.js';
import { diffValues } from '../../text/diff.js';
import { formatSize } from '../../text/quantity.js';
import { similarName } from './fixture.js';

const MAX_FILE_SIZE = 16 * 2 ** 20;

export interface FileCheck {
  /** Relative to the folder that is watched. */
  path: string;
  expectation: Expectation;
  /** The expectation speaks of carriage returns, so they stay in the text. */
  keepsLineEnds: boolean;
}

type FileContent =
  | { kind: 'text'; text: string }
  | { kind: 'missing'; advice?: string }
  /** It is there, but has no text that we can check. */
  | { kind: 'opaque'; what: string }
  /** We cannot even tell whether it is there. */
  | { kind: 'unknown'; error: string };

const NOT_TEXT: FileContent = { kind: 'opaque', what: 'a file that is not UTF-8 or UTF-16 text' };

function readExisting(file: string): FileContent {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats) return { kind: 'opaque', what: 'a link to nothing' };
  if (stats.isDirectory()) return { kind: 'opaque', what: 'a folder' };
  if (!stats.isFile()) return { kind: 'opaque', what: 'a pipe, a socket or a device' };
  if (stats.size > MAX_FILE_SIZE)
    return { kind: 'opaque', what: `a file larger than the limit of ${formatSize(MAX_FILE_SIZE)}` };
  const { text } = readText(file);
  return text.includes('\0') ? NOT_TEXT : { kind: 'text', text };
}

export function readContent(file: string): FileContent {
  try {
    lstatSync(file);
  } catch (error) {
    const isMissing = codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR';
    return isMissing ? { kind: 'missing', advice: similarName(file) } : { kind: 'unknown', error: messageOf(error) };
  }
  try {
    return readExisting(file);
  } catch {
    return { kind: 'opaque', what: 'a file that cannot be read as UTF-8 or UTF-16 text' };
  }
}

/** What `present` asks for, when that is the whole expectation. */
function presenceWanted(source: Json): boolean | undefined {
  const rule = objectOr(source);
  const wanted = rule.present ?? rule.$present;
  return Object.keys(rule).length === 1 && typeof wanted === 'boolean' ? wanted : undefined;
}

/** Why the fields that the expectation names cannot be in this file, if that is so. */
function whyNoFields({ root }: Expectation, { payload, text }: Views): string | undefined {
  const fields = (root.kind === 'group' && root.fields) || [];
  if (payload === undefined) {
    const field = fields.find(({ key }) => key !== '$text');
    return (
      field &&
      `expected JSON with ${JSON.stringify(field.key)}, got text that is not a JSON object or array: ${preview(text)}`
    );
  }
  const field = fields.find(({ key, selector }) => !selector && !VIEW_NAMES.some((name) => name === key));
  if (!field || !Array.isArray(payload)) return undefined;
  return `expected a JSON object with ${JSON.stringify(field.key)}, got an array: ${preview(payload)}`;
}

async function judgeText(check: FileCheck, written: string, context: MatchContext): Promise<Failure[]> {
  const { path, expectation, keepsLineEnds } = check;
  const { source } = expectation.root;
  const text = keepsLineEnds ? written : written.replaceAll('\r\n', '\n');
  const views = Views.ofText(text);
  const place = formatPath(['files', path]);
  const noFields = whyNoFields(expectation, views);
  if (noFields) {
    const advice = views.payload
      ? 'Use a JSONPath such as "$[0].name", or "items".'
      : 'For text, use "contains" or "pattern".';
    return [{ path: place, message: noFields, expected: source, mend: advice }];
  }
  // Matched as a string, a file that is not JSON also fails a field that is named inside `not` or `allOf`.
  const subject = views.payload === undefined && !mentions(source, '$text') ? text : views;
  const failures = toFailures(await evaluate(expectation, subject, { ...context, views }), ['files', path]);
  return failures.map((failure) => ({
    ...failure,
    path: failure.path && place + failure.path.slice(place.length).replace(/^\.\$(text|json)\b/, ''),
  }));
}

async function judgeMissing(check: FileCheck, advice: string | undefined, context: MatchContext): Promise<Failure[]> {
  const { mismatches } = await evaluate(check.expectation, undefined, context);
  if (mismatches.length === 0) return [];
  const expected = check.expectation.root.source;
  return [
    {
      path: formatPath(['files', check.path]),
      message: `missing file, expected ${preview(expected)}`,
      expected,
      diff: isString(expected) ? diffValues(expected, undefined) : undefined,
      mend: advice ?? 'If there should be no such file, write {"present": false}.',
    },
  ];
}

export async function judgeContent(check: FileCheck, content: FileContent, context: MatchContext): Promise<Failure[]> {
  const path = formatPath(['files', check.path]);
  const expected = check.expectation.root.source;
  if (content.kind === 'unknown') return [{ path, message: `the file cannot be checked (${content.error})` }];
  if (content.kind === 'missing') return judgeMissing(check, content.advice, context);
  const mustExist = presenceWanted(expected);
  if (mustExist) return [];
  if (mustExist === false) {
    const found = content.kind === 'text' ? `one with ${preview(content.text)}` : content.what;
    return [{ path, message: `expected no such file, got ${found}`, expected }];
  }
  if (content.kind === 'text') return judgeText(check, content.text, context);
  const advice = 'Only {"present": true} can pass here. To look inside, use a "run" test.';
  return [{ path, message: `expected text for ${preview(expected, 60)}, got ${content.what}`, expected, mend: advice }];
}
