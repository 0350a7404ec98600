// The tests that could be written for a server, before any of them has been tried.
import { identityOf, LIST_KINDS, type Lists } from '../../connection/inventory.js';
import type { ListKind } from '../../connection/pages.js';
import { arrayOr, child, type JsonObject, omit } from '../../json/value.js';
import { sampleArguments } from '../values/sample.js';
import { worldValue } from '../values/world-values.js';

export interface Draft {
  /** The test, without what is learnt by trying it. */
  test: JsonObject;
  kind: ListKind;
  /** What it covers. A list has none. */
  subject?: string;
  tool?: JsonObject;
}

function toolDrafts(tool: JsonObject, callsAll: boolean): Draft[] {
  const name = identityOf('tools', tool);
  const {
    args,
    required: [needed],
  } = sampleArguments(tool.inputSchema, { offer: (place) => worldValue(place, {}) });
  const tests: JsonObject[] = [{ name: `calls ${name}`, tool: name, arguments: args }];
  if (needed !== undefined)
    tests.push({
      name: `${name} needs ${needed}`,
      tool: name,
      arguments: omit(args, (key) => key === needed),
      expectError: true,
    });
  const isSafe = callsAll || child(tool.annotations, 'readOnlyHint') === true;
  const skip = 'The tool is not marked readOnlyHint, so it was not called. Check the arguments, then remove this.';
  return tests.map((test) => ({ test: isSafe ? test : { ...test, skip }, kind: 'tools', subject: name, tool }));
}

function otherDraft(kind: Exclude<ListKind, 'tools'>, item: JsonObject): Draft {
  const subject = identityOf(kind, item);
  if (kind !== 'prompts') {
    const resource =
      kind === 'resources'
        ? subject
        : subject.replace(/\{[?&#][^}]*\}/g, '').replace(/\{([/.]?)[^}]*\}/g, (_, lead) => `${lead}1`);
    return { test: { name: `reads ${subject}`, resource }, kind, subject };
  }
  const required = arrayOr(item.arguments).filter((argument) => child(argument, 'required') === true);
  const args = Object.fromEntries(required.map((argument) => [String(child(argument, 'name')), 'example']));
  return {
    test: { name: `gets the prompt ${subject}`, prompt: subject, ...(required.length > 0 && { arguments: args }) },
    kind,
    subject,
  };
}

export function draftTests(lists: Lists, callsAll: boolean): Draft[] {
  const kinds = LIST_KINDS.filter((kind) => lists[kind]);
  const drafts = [
    ...kinds.map((kind): Draft => ({ test: { name: `lists its ${kind.replace('T', ' t')}`, list: kind }, kind })),
    ...kinds.flatMap((kind) =>
      (lists[kind] ?? []).flatMap((item) => (kind === 'tools' ? toolDrafts(item, callsAll) : otherDraft(kind, item))),
    ),
  ];
  // A server may list one name twice.
  return [...new Map(drafts.map((draft) => [draft.test.name, draft])).values()];
}
