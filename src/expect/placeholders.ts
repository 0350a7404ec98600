// Variables in the places where a value could be taken for syntax.
import { isJsonPath } from '../json/path.js';
import { stringifyJson } from '../json/stringify.js';
import { asText, fill, fillText, type Variables } from '../json/template.js';
import { isString, type Json, mapStrings } from '../json/value.js';
import { escapeRegex } from '../text/regex.js';

/** In a JSONPath, a value is a literal: inside quotes its text, elsewhere its JSON. */
function spellInPath(value: Json, before: string): string {
  const quote = /(['"])[^'"]*$/.exec(before.replace(/'[^']*'|"[^"]*"/g, ''))?.[1];
  if (!quote) return before.endsWith('.') ? asText(value).replace(/[^\p{L}\p{N}_]/gu, '\\') : stringifyJson(value);
  const escaped = JSON.stringify(asText(value)).slice(1, -1);
  return quote === '"' ? escaped : escaped.replaceAll('\\"', '"').replaceAll("'", "\\'");
}

export const fillPath = (text: string, variables: Variables): string =>
  fillText(text, variables, isJsonPath(text) ? spellInPath : asText);

/** A hyphen is escaped too, because the placeholder may stand inside a character class. */
export const fillPattern = (text: string, variables: Variables): string =>
  fillText(text, variables, (value) => escapeRegex(asText(value)).replaceAll('-', '\\x2d'));

/** The argument of a keyword, with its variables put in. */
export function fillArgument(keyword: string, written: Json, variables: Variables): Json {
  if (variables.size === 0) return written;
  const asPattern = (key: string, text: Json) =>
    key === 'pattern' && isString(text) ? fillPattern(text, variables) : undefined;
  const asOperand = (value: Json, before: string) => (/['"]$/.test(before) ? asText(value) : stringifyJson(value));
  if (keyword === 'compare') return mapStrings(written, (text) => fillText(text, variables, asOperand));
  return asPattern(keyword, written) ?? fill(written, variables, keyword === 'schema' ? asPattern : undefined);
}
