// Short YAML specs: tests with `tool`, `params`, and an `expect` of a few flat rules.
import { basename } from 'node:path';
import { notExpanded, referencesIn } from '../../expect/environment-references.js';
import type { Check, Expectation, SubjectCheck } from '../../expect/tree.js';
import type { Views } from '../../expect/views.js';
import { inside, type Located, problemAt, type Source, type SourceLocation } from '../../files/source.js';
import { lookUp, type Selector } from '../../json/path.js';
import { preview } from '../../json/preview.js';
import { arrayOr, child, type Json, type JsonObject, stringOr } from '../../json/value.js';
import type { Problem } from '../../problem.js';
import { readSelector } from '../../snapshot/spec.js';
import type { Config, Loading } from '../config.js';
import type { Plan, Suite, Test } from '../model.js';
import { foreignSuite, foreignTest, type Kinds, readDuration, readKeys, translated } from './foreign.js';

const SUITE: Kinds = { name: 'string', description: 'string', defaults: 'object', tests: 'array!' };
const DEFAULTS: Kinds = { tool: 'string', timeout: 'number string' };
const TEST: Kinds = {
  ...DEFAULTS,
  name: 'string!',
  description: 'string',
  params: 'object null',
  expect: 'object array',
  skip: 'boolean string',
  only: 'boolean',
  tags: 'array',
};
const TEXTS = 'string number array';
const RULES: Kinds = {
  contains: TEXTS,
  not_contains: TEXTS,
  matches: TEXTS,
  status: 'string',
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

const onWholeReply = ({ root }: Expectation): Check => ({
  source: root.source,
  takesAnySubject: true,
  test: (views, matching) => matching.match(root, views),
});

/** The path starts at the payload, or at the result when the payload has nothing there. */
function atPath(path: string, { root }: Expectation, location: SourceLocation, problems: Problem[]): Check[] {
  const selector = readSelector(path, location, problems);
  if (!selector) return [];
  // No match is a count of 0 only when what was searched is there.
  const holder = selector.isSingular
    ? undefined
    : readSelector(path.replace(/(\.\.|\.\*|\[(?!\d+\]|'[^']*'\])).*/s, '') || '$', location, problems);
  const test: SubjectCheck['test'] = (subject, matching) => {
    const { payload, result } = subject as Views;
    const find = (each: Selector) =>
      [payload ?? null, result]
        .map((start) => lookUp(each, start, matching.deadline))
        .find((value) => value !== undefined);
    const found = find(selector);
    const isCounted = holder && child(root.source, '$length') !== undefined && find(holder) !== undefined;
    const value = found === undefined && isCounted ? [] : found;
    if (value !== undefined) matching.seen.set(path, value);
    matching.matchAt(path, root, value);
  };
  return [{ source: root.source, takesAnySubject: true, test }];
}

function readRules({ value, location }: Located, plan: Plan, problems: Problem[]): Check[] {
  const rules = readKeys({ value, location }, RULES, problems);
  const path = stringOr(rules.json_path);
  const compile = (source: Json, key: string) => translated(source, inside(location, key), problems);
  if (rules.status === 'error') plan.expectError = 'either';
  else if (rules.status !== undefined && rules.status !== 'success') {
    problems.push(
      problemAt(inside(location, 'status'), `"status" must be success or error, not ${preview(rules.status)}.`),
    );
  }
  const onText = Object.entries(ON_TEXT).flatMap(([key, rule]) =>
    [rules[key] ?? []].flat().map((text) => onWholeReply(compile({ $text: rule(String(text)) }, key))),
  );
  const onValue = Object.entries(ON_VALUE).flatMap(([key, rule]) =>
    rules[key] === undefined ? [] : [compile(rule(rules[key]), key)],
  );
  if (path === undefined) return [...onText, ...onValue.map(onWholeReply)];
  if (onValue.length === 0) onValue.push(compile({ $present: true }, 'json_path'));
  return [...onText, ...onValue.flatMap((each) => atPath(path, each, inside(location, 'json_path'), problems))];
}

/** `${NAME}` is not expanded, so `not_contains` with it always passes, unless the test sends that very text. */
function unexpandedIn({ value, location }: Located, params: Json | undefined): Problem[] {
  const sent = referencesIn(params).map(({ text }) => text);
  return referencesIn(child(value, 'not_contains'), ['not_contains'])
    .filter(({ name, text }) => Object.hasOwn(process.env, name) && !sent.includes(text))
    .map((reference) =>
      problemAt(inside(location, ...reference.path), notExpanded(reference), 'Write the text itself.'),
    );
}

function readTest(
  { value, location }: Located,
  defaults: JsonObject,
  problems: Problem[],
  warnings: Problem[],
): Test[] {
  for (const [key, kind] of Object.entries({ command: 'a shell test', steps: 'a browser test' })) {
    if (child(value, key) === undefined) continue;
    problems.push(
      problemAt(
        inside(location, key),
        `"${key}" makes this ${kind}, which is not an MCP call.`,
        'mcp-jest runs only tests with "tool". Move this one to another file.',
        'key',
      ),
    );
    return [];
  }
  const keys = { ...defaults, ...readKeys({ value, location }, TEST, problems) };
  if (keys.tool === undefined)
    problems.push(problemAt(location, 'This test needs "tool".', 'Add it here, or in "defaults".'));
  const plan: Plan = { call: { kind: 'tool', params: { name: keys.tool ?? '', arguments: keys.params ?? {} } } };
  const groups = Array.isArray(keys.expect)
    ? keys.expect.map((each, index) => ({ value: each, location: inside(location, 'expect', index) }))
    : [{ value: keys.expect ?? {}, location: inside(location, 'expect') }];
  if (new Set(groups.map((group) => child(group.value, 'status')).filter(Boolean)).size > 1)
    problems.push(
      problemAt(inside(location, 'expect'), 'This asks for both success and error.', 'Keep one "status".', 'key'),
    );
  const checks = groups.flatMap((group) => readRules(group, plan, problems));
  plan.expect = { root: { kind: 'group', source: keys.expect ?? {}, checks }, mayNotEnd: false };
  warnings.push(...groups.flatMap((group) => unexpandedIn(group, keys.params)));
  return [foreignTest(String(keys.name), location, plan, keys, problems, warnings)];
}

export function readSuite(source: Source, config: Config | undefined, loading: Loading): Suite {
  const { problems } = loading;
  const top = { source, path: [] };
  const keys = readKeys({ value: source.value, location: top }, SUITE, problems);
  const defaults = readKeys({ value: keys.defaults ?? {}, location: inside(top, 'defaults') }, DEFAULTS, problems);
  defaults.timeout = readDuration(defaults, 'timeout', inside(top, 'defaults'), problems) ?? 0;
  const warnings: Problem[] = [];
  const tests = arrayOr(keys.tests).flatMap((value, index) =>
    readTest({ value, location: inside(top, 'tests', index) }, defaults, problems, warnings),
  );
  return { ...foreignSuite(stringOr(keys.name) ?? basename(source.file), source, config, loading), tests, warnings };
}
