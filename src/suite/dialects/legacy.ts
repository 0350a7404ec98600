// Configs of the other mcp-jest (1.x), which hold a server and its tests.

import { basename } from 'node:path';
import type { ServerSpec } from '../../connection/model.js';
import { evaluateValue, type Verdict } from '../../expect/evaluate.js';
import type { Expectation } from '../../expect/tree.js';
import { inside, type Located, problemAt, type Source, type SourceLocation } from '../../files/source.js';
import type { Selector } from '../../json/path.js';
import {
  arrayOr,
  child,
  isObject,
  isString,
  type Json,
  type JsonObject,
  objectOr,
  omit,
  stringOr,
} from '../../json/value.js';
import type { Problem } from '../../problem.js';
import { readSnapshot } from '../../snapshot/spec.js';
import { escapeRegex } from '../../text/regex.js';
import { promptCall, resourceCall, toolCall } from '../calls.js';
import type { Config, Loading } from '../config.js';
import type { Call, Plan, Suite, Test } from '../model.js';
import { SERVER_DEFAULTS } from '../server.js';
import { foreignServer, foreignSuite, foreignTest, type Kinds, readDuration, readKeys, translated } from './foreign.js';
import { BadExpression, type Clause, parseExpression } from './legacy-expression.js';

const FILE: Kinds = {
  $schema: 'string',
  name: 'string',
  description: 'string',
  server: 'object string',
  tests: 'object!',
  timeout: 'number',
};
const SERVER: Kinds = {
  command: 'string',
  args: 'array',
  env: 'object',
  cwd: 'string',
  transport: 'string',
  url: 'string',
};
const TESTS: Kinds = {
  tools: 'array object',
  resources: 'array object',
  prompts: 'array object',
  timeout: 'number',
  maxRetries: 'number',
};
const TEST: Kinds = { args: 'object', expect: 'string', shouldThrow: 'boolean', snapshot: 'boolean string object' };
const SNAPSHOT: Kinds = { name: 'string', properties: 'array', exclude: 'array' };
/** For each group of tests, the field of a reply that a bare `count` or `length` measures. */
const KINDS = { tools: 'content', resources: 'contents', prompts: 'messages' } as const;
type TestGroup = keyof typeof KINDS;

function readServer(source: Source, loading: Loading): ServerSpec | undefined {
  const written = child(source.value, 'server');
  const location = { source, path: ['server'] };
  if (written === undefined) return undefined;
  const [command = '', ...args] = isString(written) ? written.trim().split(/\s+/) : [];
  const value = isString(written)
    ? { command, args }
    : readKeys({ value: written, location }, SERVER, loading.problems);
  const url = stringOr(value.url);
  if (url === undefined || value.transport === 'stdio')
    return value.command ? foreignServer(value, location, loading) : undefined;
  if (!/^https?:/.test(url) || !URL.canParse(url))
    loading.problems.push(problemAt(inside(location, 'url'), 'This is not an HTTP URL.'));
  return { ...SERVER_DEFAULTS, http: { url, headers: {}, transport: value.transport === 'sse' ? 'sse' : undefined } };
}

export const readConfig = (source: Source, loading: Loading): Config => ({
  file: source.file,
  server: readServer(source, loading),
});

/** The listed names that a name stands for. A resource's may have `*`. */
function namesLike(kind: TestGroup, name: string): Selector {
  const parts = kind === 'resources' ? name.split('*') : [name];
  const pattern = new RegExp(`^${parts.map(escapeRegex).join('.*')}$`);
  const select: Selector['select'] = (root) => {
    const names = arrayOr(child(root, kind)).map((item) => child(item, kind === 'resources' ? 'uri' : 'name') ?? null);
    return [{ location: [kind], value: names.filter((each) => pattern.test(String(each))) }];
  };
  return { text: name, isSingular: true, select };
}

function listingPlan(kind: TestGroup, name: string, rule: Json, location: SourceLocation, problems: Problem[]): Plan {
  const field = {
    key: `${kind} like ${name}`,
    selector: namesLike(kind, name),
    node: translated(rule, location, problems).root,
  };
  const expect: Expectation = { root: { kind: 'group', source: rule, checks: [], fields: [field] }, mayNotEnd: true };
  return { call: { kind: 'list', list: kind }, expect };
}

function readClauses(text: string | undefined, location: SourceLocation, problems: Problem[]): Clause[] {
  try {
    return text === undefined ? [] : parseExpression(text);
  } catch (error) {
    if (!(error instanceof BadExpression)) throw error;
    const advice = "Write exists, count >= 1, a.b[0] === 'x' or a.b.includes('x'), joined by &&.";
    problems.push(problemAt(location, `This "expect" cannot be parsed: ${error.message}.`, advice));
    return [];
  }
}

const meets = (value: Json, rule: Json) =>
  (evaluateValue(value, rule, { deadline: Infinity, matchers: new Map() }) as Verdict).mismatches.length === 0;

function callTo(kind: TestGroup, name: string, args: Json = {}): Call {
  if (kind === 'resources') return resourceCall(name);
  return kind === 'tools' ? toolCall(name, args) : promptCall(name, args);
}

function expectedError({ shouldThrow }: JsonObject, clauses: Clause[]): Plan['expectError'] {
  if (shouldThrow) return 'either';
  return clauses.some(({ path, rule }) => path === '$.isError' && meets(true, rule)) ? 'tool' : undefined;
}

/** Their `properties` is our `include`. */
function asNativeSnapshot(written: Located, problems: Problem[]): Located {
  if (!isObject(written.value)) return written;
  const options = readKeys(written, SNAPSHOT, problems);
  return { ...written, value: omit({ ...options, include: options.properties ?? null }, (_, field) => field === null) };
}

/** Has `finder` capture the first listed URI that the pattern matches, and `test` read that resource. */
function readingFirstMatch(pattern: string, finder: Test, test: Test): Test[] {
  const all = namesLike('resources', pattern);
  const select: Selector['select'] = (root, deadline) =>
    arrayOr(all.select(root, deadline)[0]?.value).map((uri) => ({ location: [], value: uri }));
  finder.plan.captures = [{ name: pattern, selector: { ...all, select } }];
  test.needs = new Map([[pattern, finder]]);
  test.replan = (variables) => ({ ...test.plan, call: resourceCall(String(variables.get(pattern))) });
  return [finder, test];
}

function readEntry(
  kind: TestGroup,
  key: string,
  { value, location }: Located,
  suite: Suite,
  shared: JsonObject,
  problems: Problem[],
): Test[] {
  const keys = readKeys({ value, location }, TEST, problems);
  const name = kind === 'resources' ? key : key.replace(/:.*/s, '');
  const title = `${kind.slice(0, -1)} ${key}`;
  const at = inside(location, 'expect');
  const clauses = readClauses(stringOr(keys.expect), at, problems);
  const counts = kind === 'resources' ? clauses.filter(({ path }) => path === undefined).map(({ rule }) => rule) : [];
  const others = clauses
    .filter(({ rule }) => !counts.includes(rule))
    .map(
      ({ path = KINDS[kind], rule, asField }): Json =>
        asField ? { $oneOf: [{ count: asField }, { count: { $present: false }, [path]: rule }] } : { [path]: rule },
    );
  const rule = { $allOf: counts.length > 0 ? counts : [{ $minLength: 1 }] };
  const testOf = (label: string, plan: Plan) => foreignTest(label, location, plan, shared, problems);
  const listing = (label: string) => testOf(label, listingPlan(kind, name, rule, at, problems));
  if (counts.length > 0 && others.length === 0 && !keys.snapshot) return [listing(title)];

  const expect = others.length > 0 ? translated({ $allOf: others }, at, problems) : undefined;
  const test = testOf(title, {
    call: callTo(kind, name, keys.args),
    expect,
    expectError: expectedError(keys, clauses),
  });
  if (keys.snapshot) {
    const written = { value: keys.snapshot, location: inside(location, 'snapshot') };
    test.snapshot = readSnapshot(asNativeSnapshot(written, problems), title, suite.snapshots, problems);
  }
  if (kind === 'resources' && name.includes('*')) return readingFirstMatch(name, listing(`${title} is listed`), test);
  return counts.length > 0 ? [listing(`${title} is listed`), test] : [test];
}

export function readSuite(source: Source, _config: Config | undefined, loading: Loading): Suite {
  const { problems } = loading;
  const file = readKeys({ value: source.value, location: { source, path: [] } }, FILE, problems);
  const config = readConfig(source, loading);
  const suite = foreignSuite(stringOr(file.name) ?? basename(source.file), source, config, loading);
  const top = { source, path: ['tests'] };
  const groups = readKeys({ value: file.tests ?? {}, location: top }, TESTS, problems);
  const shared = { timeout: readDuration({ ...file, ...groups }, 'timeout', top, problems) ?? 0 };
  if (groups.maxRetries)
    suite.warnings.push(
      problemAt(inside(top, 'maxRetries'), '"maxRetries" does nothing: each call is made once.', undefined, 'key'),
    );
  for (const kind of Object.keys(KINDS) as TestGroup[]) {
    for (const [index, name] of arrayOr(groups[kind]).map(String).entries()) {
      const location = inside(top, kind, index);
      const plan = listingPlan(kind, name, { $minLength: 1 }, location, problems);
      suite.tests.push(foreignTest(`${kind.slice(0, -1)} ${name} is listed`, location, plan, shared, problems));
    }
    for (const [key, value] of Object.entries(objectOr(groups[kind]))) {
      suite.tests.push(...readEntry(kind, key, { value, location: inside(top, kind, key) }, suite, shared, problems));
    }
  }
  return suite;
}
