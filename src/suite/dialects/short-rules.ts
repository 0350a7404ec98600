// The rules in the `expect` of a short spec, and what they see of a reply, a command's output or a page.
import type { Matching } from '../../expect/matching.js';
import type { Check, Node } from '../../expect/tree.js';
import { Views } from '../../expect/views.js';
import { inside, type Located, problemAt, type SourceLocation } from '../../files/source.js';
import { tryParseJson } from '../../json/parse.js';
import { lookUp, type Selector } from '../../json/path.js';
import { preview } from '../../json/preview.js';
import { child, isString, type Json, type JsonObject, stringOr } from '../../json/value.js';
import type { Problem } from '../../problem.js';
import { readSelector } from '../../snapshot/spec.js';
import { toolNameOf } from '../calls.js';
import type { Plan } from '../model.js';
import { type Kinds, readKeys, translated } from './foreign.js';
import { pageText } from './short-page.js';

const TEXTS = 'string number array';
const PAGE_RULES: Kinds = { contains: TEXTS, not_contains: TEXTS, matches: TEXTS, status: 'string' };
const RULES: Kinds = {
  ...PAGE_RULES,
  json_path: 'string',
  equals: 'any',
  type: 'string',
  count_gte: 'number',
  count_eq: 'number',
};

const ON_TEXT: Record<string, (text: string) => Json> = {
  contains: (text) => ({ $contains: text }),
  not_contains: (text) => ({ $not: { $contains: text } }),
  matches: (text) => ({ $pattern: text }),
};

const ON_VALUE: Record<string, (argument: Json) => Json> = {
  equals: (value) => ({ $equals: value }),
  type: (name) => ({ $type: name }),
  count_gte: (count) => ({ $type: 'array', $minLength: count }),
  count_eq: (count) => ({ $type: 'array', $length: count }),
};

/** A check that picks for itself what of the reply to look at. */
const onViews = (root: Node, test: (views: Views, matching: Matching) => void): Check => ({
  source: root.source,
  takesAnySubject: true,
  test: (subject, matching) => test(subject as Views, matching),
});

const onWholeReply = (root: Node) => onViews(root, (views, matching) => matching.match(root, views));

/** The path starts at the payload, or at the result when the payload has nothing there. */
function atPath(path: string, root: Node, location: SourceLocation, problems: Problem[]): Check[] {
  const selector = readSelector(path, location, problems);
  if (!selector) return [];
  // No match is a count of 0 only when what was searched is there.
  const holder = selector.isSingular
    ? undefined
    : readSelector(path.replace(/(\.\.|\.\*|\[(?!\d+\]|'[^']*'\])).*/s, '') || '$', location, problems);
  const check = onViews(root, ({ payload, result }, matching) => {
    const find = (each: Selector) =>
      [payload ?? null, result]
        .map((start) => lookUp(each, start, matching.deadline))
        .find((value) => value !== undefined);
    const found = find(selector);
    const isCounted = holder && child(root.source, '$length') !== undefined && find(holder) !== undefined;
    const value = found === undefined && isCounted ? [] : found;
    if (value !== undefined) matching.seen.set(path, value);
    matching.matchAt(path, root, value);
  });
  return [check];
}

/** As in the shell's `$(…)`, the line ends at the end are not part of it. */
function printed(stream: Json | undefined): string {
  const lines = String(stream).split(/\r?\n/);
  return lines.slice(0, lines.findLastIndex(Boolean) + 1).join('\n');
}

/** A command that fails says why on stderr. */
function outputOf({ exitCode, stdout, stderr }: JsonObject): string {
  return (exitCode === 0 ? [stdout] : [stdout, stderr]).map(printed).filter(Boolean).join('\n');
}

const onOutputText = (root: Node) =>
  onViews(root, ({ result }, matching) => matching.match(root, Views.ofText(outputOf(result))));

/** Output that is JSON is that value. The 200 that a command prints equals both 200 and "200". */
function onOutputValue(root: Node): Check {
  const expected = child(root.source, '$equals');
  return onViews(root, ({ result }, matching) => {
    const text = outputOf(result);
    const parsed = tryParseJson(String(result.stdout));
    const isText = parsed === undefined || (isString(expected) && parsed !== expected);
    matching.match(root, isText ? text : parsed);
  });
}

/** A reply with no snapshot fails every rule, `not_contains` too. */
function onPage(root: Node, hidesFields: boolean): Check {
  return onViews(root, (views, matching) => {
    const page = pageText(views.text ?? '', hidesFields);
    if (page === undefined)
      matching.cannotCheck('The reply of browser_snapshot has no page snapshot.', 'Update @playwright/mcp.');
    else matching.match(root, Views.ofText(page));
  });
}

function textCheck(root: Node, rule: string, { call, sequence }: Plan): Check {
  if (call.kind === 'run') return onOutputText(root);
  if (!sequence) return onWholeReply(root);
  // What a test typed proves nothing about the page, but text that should be gone must be gone from the fields too.
  const types = sequence.calls.some((each) => toolNameOf(each.call) === 'browser_type');
  return onPage(root, types && rule !== 'not_contains');
}

function readStatus(status: Json | undefined, location: SourceLocation, plan: Plan, problems: Problem[]): void {
  if (status === undefined || status === 'success') return;
  if (status !== 'error')
    problems.push(problemAt(location, `"status" must be success or error, not ${preview(status)}.`));
  else if (plan.sequence) {
    const advice = 'Check for the error that the page shows, with "contains".';
    problems.push(problemAt(location, 'A browser test cannot expect an error: a step that fails ends it.', advice));
  } else plan.expectError = 'either';
}

/** `status` is written to the plan. */
export function readRules({ value, location }: Located, plan: Plan, problems: Problem[]): Check[] {
  const rules = readKeys({ value, location }, plan.sequence ? PAGE_RULES : RULES, problems);
  const path = stringOr(rules.json_path);
  const compile = (source: Json, key: string) => translated(source, inside(location, key), problems).root;
  readStatus(rules.status, inside(location, 'status'), plan, problems);
  const onText = Object.entries(ON_TEXT).flatMap(([key, rule]) =>
    [rules[key] ?? []].flat().map((text) => textCheck(compile({ $text: rule(String(text)) }, key), key, plan)),
  );
  const onValue = Object.entries(ON_VALUE).flatMap(([key, rule]) =>
    rules[key] === undefined ? [] : [compile(rule(rules[key]), key)],
  );
  if (path === undefined) return [...onText, ...onValue.map(plan.call.kind === 'run' ? onOutputValue : onWholeReply)];
  if (onValue.length === 0) onValue.push(compile({ $present: true }, 'json_path'));
  return [...onText, ...onValue.flatMap((each) => atPath(path, each, inside(location, 'json_path'), problems))];
}
