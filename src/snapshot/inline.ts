import { displayPath, encode, readText } from '../files/read.js';
import { parseSource, type Source } from '../files/source.js';
import { writeAtomically } from '../files/write.js';
import { deepEqual, descend, type Json, type JsonObject, mapLeaves, type Segment, setField } from '../json/value.js';
import { InputError } from '../problem.js';
import { applyEdits } from './edits.js';
import { jsonEditor } from './inline-json.js';
import { yamlEditor } from './inline-yaml.js';
import { toLines } from './lines.js';

export interface InlineUpdate {
  /** Of the test's `snapshot`. */
  path: Segment[];
  value: Json;
}

function readsAs(file: string, content: Source['content'], wanted: Json): boolean {
  try {
    return content !== undefined && deepEqual(parseSource(file, content).value, wanted);
  } catch {
    return false;
  }
}

/** Writes the snapshots into the suite, or throws an InputError and leaves the file alone. */
export function writeInline({ file, format, content }: Source, updates: InlineUpdate[]): void {
  const refuse = (message: string, mend: string) =>
    new InputError({ file: displayPath(file), message: `Inline snapshots were not written: ${message}.`, mend });
  if (!content) throw refuse('the suite is not a file', 'Give "expected", or use a snapshot file.');
  if (readText(file).text !== content.text) throw refuse('the file changed during the run', 'Run it again.');
  // In a deep copy YAML aliases share nothing, so an edit that also changes another test through one is noticed.
  const wanted = mapLeaves(parseSource(file, content).value, (leaf) => leaf);
  const editsFor = (format === 'json' ? jsonEditor : yamlEditor)(content.text);
  const edits = updates.flatMap(({ path, value }) => {
    const snapshot = descend(wanted, ...path) as JsonObject;
    const old = snapshot.expected;
    const stored = toLines(value, old);
    setField(snapshot, 'expected', stored);
    return editsFor(path, old, stored);
  });
  const edited = { ...content, text: applyEdits(content.text, edits) };
  if (!readsAs(file, edited, wanted))
    throw refuse(
      'that would change more of the file than them',
      'Write each "snapshot" out in its test, without YAML anchors, or use snapshot files.',
    );
  writeAtomically(file, encode(edited));
}
