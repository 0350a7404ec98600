// Short YAML specs: tests with `tool`, `command` or `steps`, and an `expect` of a few flat rules.
import { basename } from 'node:path';
import { notExpanded, referencesIn } from '../../expect/environment-references.js';
import { inside, type Located, problemAt, type Source, type SourceLocation } from '../../files/source.js';
import { arrayOr, child, type Json, type JsonObject, stringOr } from '../../json/value.js';
import type { Problem } from '../../problem.js';
import { toolCall } from '../calls.js';
import type { Config, Loading } from '../config.js';
import type { Plan, Suite, Test } from '../model.js';
import { foreignSuite, foreignTest, type Kinds, readDuration, readKeys } from './foreign.js';
import { readRules } from './short-rules.js';
import { BROWSER_ADVICE, readSteps } from './short-steps.js';

const SUITE: Kinds = { name: 'string', description: 'string', defaults: 'object', tests: 'array!' };
const DEFAULTS: Kinds = { tool: 'string', timeout: 'number string' };
const TEST: Kinds = {
  ...DEFAULTS,
  name: 'string!',
  description: 'string',
  params: 'object null',
  command: 'string',
  steps: 'array',
  expect: 'object array',
  skip: 'boolean string',
  only: 'boolean',
  tags: 'array',
};

/** `${NAME}` is not expanded, so `not_contains` with it always passes, unless the test sends that very text. */
function unexpandedIn({ value, location }: Located, params: Json | undefined): Problem[] {
  const sent = referencesIn(params).map(({ text }) => text);
  return referencesIn(child(value, 'not_contains'), ['not_contains'])
    .filter(({ name, text }) => Object.hasOwn(process.env, name) && !sent.includes(text))
    .map((reference) =>
      problemAt(inside(location, ...reference.path), notExpanded(reference), 'Write the text itself.'),
    );
}

/** `keys` are the test's own: the default tool is only for a test that has no command and no steps. */
function readPlan(keys: JsonObject, defaults: JsonObject, location: SourceLocation, problems: Problem[]): Plan {
  const [first, second] = ['command', 'steps', 'tool', 'params'].filter((key) => key in keys);
  if (second && first !== 'tool') {
    const message = `A test cannot have both "${first}" and "${second}".`;
    problems.push(problemAt(inside(location, second), message, 'Remove one, or make two tests.', 'key'));
  }
  if (keys.steps !== undefined) return readSteps({ value: keys.steps, location: inside(location, 'steps') }, problems);
  const command = stringOr(keys.command);
  if (command?.trim() === '')
    problems.push(problemAt(inside(location, 'command'), '"command" is empty.', 'Write a line for the shell.'));
  if (command !== undefined) return { call: { kind: 'run', command } };
  const tool = keys.tool ?? defaults.tool;
  if (tool === undefined) {
    const advice = 'Add one here, or "tool" in "defaults".';
    problems.push(problemAt(location, 'This test needs "tool", "command" or "steps".', advice));
  }
  return { call: toolCall(tool ?? '', keys.params ?? {}) };
}

function readTest({ value, location }: Located, defaults: JsonObject, problems: Problem[], warnings: Problem[]): Test {
  const own = readKeys({ value, location }, TEST, problems);
  const keys = { ...defaults, ...own };
  const plan = readPlan(own, defaults, location, problems);
  plan.howToExpectError = '"status: error" to "expect"';
  const groups = Array.isArray(keys.expect)
    ? keys.expect.map((each, index) => ({ value: each, location: inside(location, 'expect', index) }))
    : [{ value: keys.expect ?? {}, location: inside(location, 'expect') }];
  if (new Set(groups.map((group) => child(group.value, 'status')).filter(Boolean)).size > 1)
    problems.push(
      problemAt(inside(location, 'expect'), 'This asks for both success and error.', 'Keep one "status".', 'key'),
    );
  const checks = groups.flatMap((group) => readRules(group, plan, problems));
  plan.expect = { root: { kind: 'group', source: keys.expect ?? {}, checks }, mayNotEnd: false };
  warnings.push(...groups.flatMap((group) => unexpandedIn(group, keys.params ?? keys.steps ?? keys.command)));
  return foreignTest(String(keys.name), location, plan, keys, problems, warnings);
}

const withBrowserAdvice = (problem: Problem): Problem => ({
  ...problem,
  mend: problem.message === 'No server is named.' ? BROWSER_ADVICE : problem.mend,
});

export function readSuite(source: Source, config: Config | undefined, loading: Loading): Suite {
  const { problems } = loading;
  const top = { source, path: [] };
  const keys = readKeys({ value: source.value, location: top }, SUITE, problems);
  const defaults = readKeys({ value: keys.defaults ?? {}, location: inside(top, 'defaults') }, DEFAULTS, problems);
  defaults.timeout = readDuration(defaults, 'timeout', inside(top, 'defaults'), problems) ?? 0;
  const warnings: Problem[] = [];
  const tests = arrayOr(keys.tests).map((value, index) =>
    readTest({ value, location: inside(top, 'tests', index) }, defaults, problems, warnings),
  );
  const name = stringOr(keys.name) ?? basename(source.file);
  const needsServer = tests.some(({ plan }) => plan.call.kind !== 'run');
  const ofServer: Problem[] = [];
  const suite = foreignSuite(name, source, config, { ...loading, problems: ofServer }, needsServer);
  const needsBrowser = tests.some(({ plan }) => plan.sequence);
  problems.push(...ofServer.map((problem) => (needsBrowser ? withBrowserAdvice(problem) : problem)));
  return { ...suite, tests, warnings, filtersLoosely: true };
}
