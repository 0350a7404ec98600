// Errors that a server sends as successful results, without isError.
import type { Views } from '../../expect/views.js';
import { deepEqual, isObject, type Json } from '../../json/value.js';
import { showsNetworkFailure, stringsIn } from './signs.js';

/** A longer text is more likely a document than an error, unless it goes on with data or a stack trace. */
const LONGEST_ERROR = 400;
const GOES_ON_WITH_DETAILS = /^[^\n]{0,200}([{[]\s*["{]|\n\s+at )/;

const OPENINGS = [
  /^(\w*(Error|Exception)|ERROR|error)( \(?-?\d+\)?)?(\*\*)?:/,
  /^(\w+ )?(API|HTTP|MCP|GraphQL|unexpected|internal|validation|authentication|request) error( \(?-?\d+\)?)?:/i,
  /^Error (while |(?!handling|reporting|logging|tracking|monitoring)[a-z]+ing\b)/,
  /^(Failed to|Unable to|An (unexpected |unknown )?error (has )?occurred)\b/,
];
const LEADING_MARKS = /^(\s|❌|🚫|⚠️|\*\*)+/u;

/** An object with other fields is a record that has an error, such as a failed job. */
const ENVELOPE_FIELD =
  /^(errors?(_?(code|type|message|description))?|is_?error|success|ok|status(_?code)?|code|type|message|reason|details?|hint|suggestions?|tool|timestamp|stack)$/i;

const VERDICT_FIELD = /^(ok|success|(is_?)?valid|passed)$/i;

const isEmpty = (value: Json | undefined) => !value || deepEqual(value, []) || deepEqual(value, {});

function isErrorObject(payload: Json | undefined): boolean {
  if (!isObject(payload)) return false;
  const { error, message, success, ok, status, isError } = payload;
  if (success === true || ok === true) return false;
  const isEnvelope = Object.entries(payload).every(([key, value]) => ENVELOPE_FIELD.test(key) || isEmpty(value));
  if (success === false || ok === false) return isEnvelope || !isEmpty(error ?? message);
  // A number under "error" is a count or a measurement.
  return isEnvelope && ((!isEmpty(error) && typeof error !== 'number') || status === 'error' || isError === true);
}

function isErrorText(text: string): boolean {
  const start = text.slice(0, LONGEST_ERROR).replace(LEADING_MARKS, '');
  const isShort = text.length < LONGEST_ERROR && text.trim().split(/\n+/).length <= 3;
  return (isShort || GOES_ON_WITH_DETAILS.test(start)) && OPENINGS.some((opening) => opening.test(start));
}

/** As with `get_last_error`, or `{ "level": "error" }`. */
const asksForError = (tool: string, args: Json) =>
  /(^|[^a-z])(error|exception)|Error|Exception/.test(tool) || stringsIn(args).some((sent) => /^errors?$/i.test(sent));

/** A tool that checks its input answers so when it works, which cannot be told from an error. */
export const mayBeVerdict = ({ payload }: Views): boolean =>
  isObject(payload) && Object.entries(payload).some(([key, value]) => value === false && VERDICT_FIELD.test(key));

/** `tool` is absent for a resource or a prompt, whose text is a document whatever it starts with. */
export function isUnflaggedError({ text = '', payload }: Views, args: Json, tool?: string): boolean {
  if (text.length < LONGEST_ERROR && showsNetworkFailure(text)) return true;
  if (tool === undefined) return isErrorObject(payload);
  return (isErrorObject(payload) || isErrorText(text)) && !asksForError(tool, args);
}
