// The page in a reply of Playwright's `browser_snapshot`, as text for the rules of a short spec.
import { tryParseJson } from '../../json/parse.js';
import { isObject, type Json } from '../../json/value.js';
import { jsYaml } from '../../libraries.js';

const SNAPSHOT = /^### Snapshot\n```yaml\n(.*?)^```/ms;
const FIELD = /^(textbox|searchbox|spinbutton|combobox)\b/;
const QUOTED_NAME = /"(?:[^"\\]|\\.)*"/;

/** Without escapes, and without the ids that the server gives to elements. */
const plainElement = (element: string) =>
  element.replace(/ \[ref=\w+\](?=[^"]*$)/, '').replace(QUOTED_NAME, (name) => `"${tryParseJson(name) ?? name}"`);

function linesOf(node: Json, hidesFields: boolean, isInField = false): string[] {
  if (!isObject(node)) return [plainElement(String(node))];
  return Object.entries(node).flatMap(([key, content]) => {
    const element = plainElement(key);
    if (Array.isArray(content)) {
      const holdsInput = isInField || FIELD.test(key);
      return [element, ...content.flatMap((each) => linesOf(each, hidesFields, holdsInput)).map((line) => `  ${line}`)];
    }
    // A key such as "/placeholder" is a property of the field, and not what was typed into it.
    const isHidden = hidesFields && (FIELD.test(key) || (isInField && !key.startsWith('/')));
    return [isHidden ? element : `${element}: ${content}`];
  });
}

function parseTree(yaml: string): Json[] | undefined {
  if (yaml.trim() === '') return [];
  const { load, FAILSAFE_SCHEMA } = jsYaml();
  try {
    const tree = load(yaml, { schema: FAILSAFE_SCHEMA }) as Json;
    return Array.isArray(tree) ? tree : undefined;
  } catch {
    return undefined;
  }
}

/** One line for each element, or nothing when the reply has no snapshot. `hidesFields` leaves out what fields hold. */
export function pageText(reply: string, hidesFields: boolean): string | undefined {
  const yaml = SNAPSHOT.exec(reply)?.[1];
  const tree = yaml === undefined ? undefined : parseTree(yaml);
  return tree?.flatMap((node) => linesOf(node, hidesFields)).join('\n');
}
