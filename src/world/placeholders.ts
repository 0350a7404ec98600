// Paths and ports change with every run. In what is stored, they are written as the variables that stand for them.
import { dirname } from 'node:path';
import { escapedForms, pathForms } from '../files/path-forms.js';
import { escapeRegex } from '../text/regex.js';

function addressForms(address: string): string[] {
  const forms = [address, address.replace('127.0.0.1', 'localhost')];
  return forms.flatMap((each) => [...escapedForms(each), new URL(each).host]);
}

/** Gives a function that writes `{{workspace}}` and `{{upstreams.NAME}}` into a text. */
export function placeholderWriter(
  workspace: string | undefined,
  addresses: Map<string, string>,
): (text: string) => string {
  const names = new Map<string, string>();
  for (const form of workspace ? pathForms(dirname(workspace)) : []) names.set(form, '{{workspace}}/..');
  for (const form of workspace ? pathForms(workspace) : []) names.set(form, '{{workspace}}');
  for (const [name, address] of addresses) {
    for (const form of addressForms(address)) names.set(form, `{{upstreams.${name}}}`);
  }
  if (names.size === 0) return (text) => text;
  const longestFirst = [...names.keys()].sort((a, b) => b.length - a.length);
  // A port must not be taken for the start of a longer one.
  const pattern = new RegExp(`(?:${longestFirst.map(escapeRegex).join('|')})(?!(?<=:\\d+|%3A\\d+)\\d)`, 'g');
  return (text) => text.replace(pattern, (form) => names.get(form) ?? form);
}
