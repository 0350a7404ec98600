// Matches the top of `expect` against a reply. Servers seldom put their data at the top of a result, so a field is
// also looked for in the payload.
import { isNumeric } from '../json/number.js';
import { lookUp } from '../json/path.js';
import { preview } from '../json/preview.js';
import { child, isString, type Json, type JsonObject } from '../json/value.js';
import { deadEndInReply } from './absence.js';
import type { Matching } from './matching.js';
import type { Field, Group, Node } from './tree.js';
import { VIEW_NAMES, type ViewName, type Views } from './views.js';

const ABSENT: Record<string, string> = {
  $text: 'The reply has no text.',
  $json: 'The reply has no payload: no structuredContent, and no single text that is a JSON object or array.',
};

/** Fields that `exact` does not count. */
export function isBookkeeping(key: string, holder: JsonObject): boolean {
  if (key === 'ttlMs' || key === 'cacheScope') return 'resultType' in holder;
  return key === '_meta' || key === 'resultType' || (key === 'isError' && holder.isError === false);
}

function matchView(name: ViewName, node: Node, views: Views, matching: Matching): void {
  const value = views.named(name);
  if (value !== undefined) matching.seen.set(name, value);
  const before = matching.mismatches.length;
  matching.matchAt(name, node, value);
  const mismatch = matching.mismatches[before];
  if (value === undefined && mismatch) mismatch.mend = `${ABSENT[name]} It is ${preview(views.result, 200)}`;
  // The text is always a string, so a number or a boolean can never equal it.
  const { kind, source } = node;
  if (name === '$text' && value !== undefined && mismatch && kind === 'literal' && !isString(source) && source !== null)
    mismatch.clash ??= { expected: source, received: value, written: source };
}

function wholeView(views: Views): ViewName {
  if (views.payload !== undefined) return '$json';
  return views.text === undefined ? '$result' : '$text';
}

/** A reply that is no tool error has `isError: false`, even when the server leaves the field out. */
const isImpliedFalse = (key: string, views: Views) =>
  (key === 'isError' || key === '$.isError') && views.errorKind !== 'tool' && !views.result.isError;

function adviceForHiddenField(key: string, { payload, result }: Views): string | undefined {
  if (payload === result || child(payload, key) === undefined) return undefined;
  const name = JSON.stringify(key);
  return `This is the result's ${name}. The payload has one too: for that, write {"$json": {${name}: …}}.`;
}

/** Returns the object in which the field was found (the result or the payload), for `exact` to check. */
function matchField(group: Group, field: Field, views: Views, matching: Matching): Json | undefined {
  const { key, selector, node } = field;
  const view = key[0] === '$' && VIEW_NAMES.find((name) => name === key);
  if (view) {
    matchView(view, node, views, matching);
    return undefined;
  }
  const found = isImpliedFalse(key, views)
    ? { value: false, root: undefined }
    : views.find((root) => (selector ? lookUp(selector, root, matching.deadline) : child(root, key)));
  if (!found) {
    matching.matchMissing(group, field, [views.result, views.payload], deadEndInReply(field, views));
    return undefined;
  }
  matching.seen.set(key, found.value);
  const before = matching.mismatches.length;
  matching.matchAt(key, node, found.value);
  const mismatch = matching.mismatches[before];
  if (mismatch && found.root === views.result && !group.isForeign) mismatch.mend ??= adviceForHiddenField(key, views);
  return found.root;
}

function matchFields(group: Group, fields: Field[], views: Views, matching: Matching): void {
  const roots = fields.map((field) => matchField(group, field, views, matching));
  if (!group.isExact) return;
  for (const root of new Set(roots)) if (root !== undefined) matching.reportUnnamedFields(fields, root);
}

function matchChecks(group: Group, views: Views, matching: Matching): void {
  const { source, checks, parsesJson } = group;
  const direct = parsesJson ? checks : checks.filter((check) => !check.takesAnySubject);
  if (direct.length > 0 || parsesJson) {
    const isForText = parsesJson || direct.some((check) => !check.takesAnySubject && check.isForText);
    matchView(
      isForText ? '$text' : wholeView(views),
      { kind: 'group', source, checks: direct, parsesJson },
      views,
      matching,
    );
  }
  for (const check of checks) if (check.takesAnySubject && !parsesJson) check.test(views, matching, check.source);
}

export function matchReply(node: Node, views: Views, matching: Matching): void {
  if (node.kind !== 'group') {
    matchView(isString(node.source) ? '$text' : wholeView(views), node, views, matching);
  } else if (node.asRule && isNumeric(views.payload)) {
    matchView('$json', node, views, matching);
  } else if (node.asShape?.keys.every((key) => views.find((root) => child(root, key)))) {
    matching.matchAsShape(node.asShape, views);
  } else {
    if (node.checks.length > 0 || node.parsesJson) matchChecks(node, views, matching);
    if (node.fields) matchFields(node, node.fields, views, matching);
  }
}
