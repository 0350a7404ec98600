// Text in a recording. What differs from run to run is stored as {{workspace}}, {{upstreams.NAME}} or {{secret}}.
// The same characters in the data get a backslash, as in {{\secret}}, so that data never becomes a placeholder.
import { asText, type Variables } from '../../json/template.js';
import { child, isObject, isString, type Json } from '../../json/value.js';
import { MASK } from '../../secrets/secrets.js';
import { hasStandIn, STAND_IN } from '../../secrets/stand-ins.js';

export const SECRET = '{{secret}}';
const PLACEHOLDER = /\{\{(\\*(?:secret|workspace|upstreams\.[\w-]+))\}\}/g;

export const escapePlaceholders = (text: string): string => text.replace(PLACEHOLDER, '{{\\$1}}');

export function restorePlaceholders(text: string, variables: Variables): string {
  return text.replace(PLACEHOLDER, (whole, name: string) => {
    if (name.startsWith('\\')) return `{{${name.slice(1)}}}`;
    return name === 'secret' ? MASK : asText(variables.get(name) ?? whole);
  });
}

function fitsText(stored: string, text: string): boolean {
  const open = hasStandIn(stored) ? stored.replace(STAND_IN, SECRET) : stored;
  const [first = '', ...middle] = open.split(SECRET);
  const last = middle.pop();
  if (last === undefined) return stored === text;
  if (!text.startsWith(first)) return false;
  let from = first.length;
  for (const piece of middle) {
    const at = text.indexOf(piece, from);
    if (at < 0) return false;
    from = at + piece.length;
  }
  return text.slice(from).endsWith(last);
}

/** Whether the values are equal, but for what stands where the stored one has a secret or a stand-in. */
export function fits(stored: Json, value: Json | undefined): boolean {
  if (stored === SECRET) return value !== undefined && typeof value !== 'object';
  if (isString(stored)) return isString(value) && fitsText(stored, value);
  if (Array.isArray(stored))
    return Array.isArray(value) && stored.length === value.length && stored.every((item, i) => fits(item, value[i]));
  if (!isObject(stored)) return stored === value;
  const fields = Object.entries(stored);
  if (!isObject(value) || fields.length !== Object.keys(value).length) return false;
  return fields.every(([key, field]) => fits(field, child(value, key)));
}
