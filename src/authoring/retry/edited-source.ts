// A suite as it reads with some of its tests replaced.
import { displayPath } from '../../files/read.js';
import { parseSource, type Source } from '../../files/source.js';
import { deepEqual, type JsonObject, objectOr } from '../../json/value.js';
import { InputError } from '../../problem.js';
import { applyEdits } from '../../snapshot/edits.js';
import { jsonEditor } from '../../snapshot/inline-json.js';
import { yamlEditor } from '../../snapshot/inline-yaml.js';
import type { Suite } from '../../suite/model.js';
import type { Generated } from '../generate/finish.js';
import { writtenTests } from './own-skips.js';
import { type Slot, TestList } from './test-list.js';

/** Throws an InputError if the text would say anything else than intended. */
export function editedSource(suite: Suite, slots: Slot[], { variables, description }: Generated): Required<Source> {
  const { file, format, value, content } = suite.limits.location.source as Required<Source>;
  const old = objectOr(value);
  const tests = writtenTests(suite).flatMap((test, index) => {
    const { isKept, added } = slots[index] as Slot;
    return isKept ? [test, ...added] : added;
  });
  const head: JsonObject = {
    ...(variables && { variables: { ...variables, ...objectOr(old.variables) } }),
    ...(description && old.description === undefined && { description }),
  };
  let text = new TestList(content.text, format).with(slots);
  const editor = format === 'json' ? jsonEditor : yamlEditor;
  for (const [key, field] of Object.entries(head)) text = applyEdits(text, editor(text)([], old[key], field, key));
  try {
    const edited = { ...content, text };
    const source = parseSource(file, edited);
    if (deepEqual(source.value, { ...old, ...head, tests })) return { ...source, content: edited };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  throw new InputError({
    file: displayPath(file),
    message: 'They cannot be replaced without changing more of the file. Delete them to have them written anew.',
  });
}
