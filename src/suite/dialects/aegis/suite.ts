// Files of MCP Aegis, once named MCP Conductor.
import { basename } from 'node:path';
import { type Limits, once } from '../../../budget/budget.js';
import { isNotification } from '../../../connection/model.js';
import type { Matching } from '../../../expect/matching.js';
import type { Expectation, Node } from '../../../expect/tree.js';
import { inside, type Located, problemAt, type Source, type SourceLocation } from '../../../files/source.js';
import { arrayOr, deepEqual, isString, type Json, objectOr, stringOr } from '../../../json/value.js';
import type { Problem } from '../../../problem.js';
import type { Config, Loading } from '../../config.js';
import type { Plan, Suite, Test } from '../../model.js';
import { foreignServer, foreignSuite, foreignTest, type Kinds, readDuration, readKeys } from '../foreign.js';
import { Translator } from './expectation.js';
import { expectedAt, missingEnvelope } from './request.js';

const HANDSHAKE = { offers: '2025-06-18', notification: 'initialized' };

const CONFIG: Kinds = {
  $schema: 'string',
  name: 'string',
  description: 'string',
  command: 'string!',
  args: 'array',
  cwd: 'string',
  env: 'object',
  startupTimeout: 'number',
  readyPattern: 'string null',
};
const SUITE: Kinds = { description: 'string', tests: 'array!' };
const BESIDE_OR_INSIDE: Kinds = { stderr: 'string', performance: 'object' };
const TEST: Kinds = {
  it: 'string!',
  description: 'string',
  request: 'object!',
  expect: 'object!',
  ...BESIDE_OR_INSIDE,
  skip: 'boolean string',
  only: 'boolean',
  timeout: 'number string',
};
const EXPECT: Kinds = { response: 'any', ...BESIDE_OR_INSIDE };
const PERFORMANCE: Kinds = { maxResponseTime: 'number string', minResponseTime: 'number string' };

export function readConfig(source: Source, loading: Loading): Config {
  const warnings: Problem[] = [];
  const location = { source, path: [] };
  const value = readKeys({ value: source.value, location }, CONFIG, loading.problems, warnings);
  const server = foreignServer(value, location, loading);
  return { file: source.file, server: { ...server, handshake: HANDSHAKE }, warnings };
}

function stderrNode({ value, location }: Located, warnings: Problem[]): Node {
  if (String(value).startsWith('match:')) return new Translator(location, warnings).node(value);
  const wanted = value === 'toBeEmpty' ? '' : value;
  return {
    kind: 'group',
    source: wanted,
    checks: [{ source: wanted, test: (text, matching) => matching.equal(wanted, String(text).trim()) }],
  };
}

function allOf(nodes: Node[]): Expectation | undefined {
  const checks = nodes.map((node) => ({
    source: node.source,
    test: (value: Json, matching: Matching) => matching.match(node, value),
  }));
  return nodes.length === 0
    ? undefined
    : { root: nodes.length === 1 ? (nodes[0] as Node) : { kind: 'group', source: null, checks }, mayNotEnd: false };
}

function readLimits(blocks: Located[], problems: Problem[], warnings: Problem[]): Limits | undefined {
  const limits: Limits = {};
  for (const block of blocks) {
    const keys = readKeys(block, PERFORMANCE, problems, warnings);
    const [most, least] = ['maxResponseTime', 'minResponseTime'].map((key) =>
      readDuration(keys, key, block.location, problems),
    );
    if (most !== undefined) limits.maxDuration = Math.min(most, limits.maxDuration ?? most);
    if (least !== undefined) limits.minDuration = Math.max(least, limits.minDuration ?? least);
  }
  return blocks.length > 0 ? limits : undefined;
}

/** Fails a test that expects something of the reply to a notification, since that could never be checked. */
function unanswerable(key: string): Node {
  const test = (_value: Json, matching: Matching) =>
    matching.cannotCheck(
      `A notification gets no reply, so "${key}" cannot be checked.`,
      `Remove "${key}", or give the request an "id".`,
    );
  return { kind: 'group', source: null, checks: [{ source: null, test }] };
}

/** It is translated once for its warnings, and again when its test runs: holding every tree would cost more. */
function readResponse(response: Json, location: SourceLocation, others: Node[], warnings: Problem[]): Plan['expect'] {
  new Translator(location, warnings).response(response);
  return () => allOf([new Translator(location, []).response(response), ...others]) as Expectation;
}

function readTest(value: Json, location: SourceLocation, problems: Problem[], warnings: Problem[]): Test {
  const keys = readKeys({ value, location }, TEST, problems, warnings);
  const inExpect = inside(location, 'expect');
  const expect = readKeys({ value: keys.expect ?? {}, location: inExpect }, EXPECT, problems, warnings);
  const { response } = expect;
  const request = objectOr(keys.request);
  if (keys.request && !isString(request.method) && expectedAt(response, 'error') === undefined)
    problems.push(problemAt(inside(location, 'request'), 'The request needs "method".', 'Add it.', 'key'));
  const blocks = (key: string): Located[] =>
    [
      { value: expect[key], location: inside(inExpect, key) },
      { value: keys[key], location: inside(location, key) },
    ].filter((block): block is Located => block.value !== undefined);
  const timings = blocks('performance');
  const unanswered: Node[] = [];
  if (isNotification(request)) {
    if (response && !deepEqual(response, {})) unanswered.push(unanswerable('response'));
    if (timings.length > 0) unanswered.push(unanswerable('performance'));
  }
  const plan: Plan = {
    call: { kind: 'message', message: { ...missingEnvelope(request, response), ...request } },
    expect: response ? readResponse(response, inside(inExpect, 'response'), unanswered, warnings) : allOf(unanswered),
    expectError: 'unjudged',
    stderr: allOf(blocks('stderr').map((block) => stderrNode(block, warnings))),
  };
  const limits = readLimits(timings, problems, warnings);
  const test = foreignTest(String(keys.it), location, plan, keys, problems, warnings);
  test.validateOutput = false;
  test.budget = limits && once(limits);
  return test;
}

export function readSuite(source: Source, config: Config | undefined, loading: Loading): Suite {
  const top = { source, path: [] };
  const warnings: Problem[] = [];
  const keys = readKeys({ value: source.value, location: top }, SUITE, loading.problems, warnings);
  const suite = foreignSuite(stringOr(keys.description) ?? basename(source.file), source, config, loading);
  return {
    ...suite,
    server: suite.server.http ? suite.server : { ...suite.server, handshake: HANDSHAKE },
    sharesServer: true,
    filtersLoosely: true,
    tests: arrayOr(keys.tests).map((test, index) =>
      readTest(test, inside(top, 'tests', index), loading.problems, warnings),
    ),
    warnings,
  };
}
