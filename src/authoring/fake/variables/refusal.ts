// Reads from a server's refusal which variables it asks for, and in what form.
import type { Form } from './values.js';

const LONGEST_TEXT = 20_000;
const LONGEST_VALUE = 256;

const ASKS =
  /\b(required?|requires|missing|not (set|found|provided|defined|configured|present)|unset|undefined|empty|must|should|set|provide|specify|needs?|no|invalid|expected)\b|KeyError/i;
const IN_CAPITALS = /\b(?:[A-Z][A-Z\d]*(?:_[A-Z\d]+)+|[A-Z]*(?:TOKEN|APIKEY|SECRET|PASSWORD))\b/g;
const ERROR_CODE = /^(ERR|ERROR|INVALID|MISSING|BAD|NO|UNKNOWN|EXPIRED|YOUR)_/;
/** The name of a field, as pydantic, zod's issues, zod's summaries and a plain sentence give it. */
const FIELDS = [
  /^(\w+)\r?\n +(?:Field required|String should|Value (?:error|should))/gim,
  /path"?: \[\s*["'](\w+)["']\s*\]/g,
  /→ at (\w+)$/gm,
  /\b(\w+)["'`]?(?::[\s[{'"]{0,16}(?:_errors: \[ ')?| is | )(?:required|missing|not set|Invalid input)/gi,
];

const inCapitals = (name: string) => name.replace(/([a-z])([A-Z])/g, '$1_$2').toUpperCase();

export function variablesNamedIn(whole: string): string[] {
  const text = whole.slice(-LONGEST_TEXT);
  const names = ASKS.test(text) ? (text.match(IN_CAPITALS) ?? []) : [];
  return [...new Set(names)].filter((name) => !ERROR_CODE.test(name));
}

/** The fields of a server's settings that it misses, written as variables. */
export function settingsNamedIn(whole: string): string[] {
  const text = whole.slice(-LONGEST_TEXT);
  const names = FIELDS.flatMap((pattern) => Array.from(text.matchAll(pattern), ([, name = '']) => inCapitals(name)));
  return [...new Set(names)];
}

/** Whether a line of the text says that this variable takes only digits. */
export const wantsDigits = (name: string, whole: string): boolean =>
  whole
    .slice(-LONGEST_TEXT)
    .split('\n')
    .some((line) => line.includes(name) && /\b(digits|numeric|an? (number|integer))\b/i.test(line));

/** Empty when the text states no form. */
export function formIn(text: string): Form {
  const [, quoted, bare] =
    /(?:(?:start|begin)(?:s|ning|ing)? with|prefix(?:ed with)?):? (?:\\?["'`]([A-Za-z][\w.-]{0,15})\\?["'`]|([A-Za-z][\w-]{0,14}[_-])(?![\w-]))/i.exec(
      text,
    ) ?? [];
  const [, length] = /(?:at least|minimum(?: length)?(?: of| is)?|>=) ?(\d+) char/i.exec(text) ?? [];
  const prefix = quoted ?? bare;
  return { ...(prefix && { prefix }), ...(Number(length) <= LONGEST_VALUE && { shortest: Number(length) }) };
}

/** The form that the text states for one of the variables that it is about. */
export function formFor(name: string, whole: string, isOnlyOne: boolean): Form {
  const text = whole.slice(-LONGEST_TEXT);
  const lines = text.split('\n');
  const at = lines.findLastIndex((line) => line.toUpperCase().includes(name.toUpperCase()));
  // A validator gives the rule in the line before or after the name.
  const places = [lines[at], lines[at + 1], lines[at - 1], isOnlyOne ? text : ''];
  const isAboutOther = (place: string) =>
    !isOnlyOne && (place.match(IN_CAPITALS) ?? [name]).every((each) => each !== name);
  const forms = places.map((place = '') => (isAboutOther(place) ? {} : formIn(place)));
  return forms.find((form) => Object.keys(form).length > 0) ?? {};
}
