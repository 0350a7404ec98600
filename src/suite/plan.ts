// A test's call and what is expected of it, with the variables filled in.
import type { ListKind } from '../connection/pages.js';
import { compileExpectation, type Language, mayBeMalformed, refuse } from '../expect/compile.js';
import { fillPath, fillPattern } from '../expect/placeholders.js';
import { inside, problemAt, type SourceLocation } from '../files/source.js';
import { fill, fillText, placeholdersIn } from '../json/template.js';
import { arrayOr, child, descend, isObject, isString, type Json, type JsonObject, objectOr } from '../json/value.js';
import { messageOf, type Problem } from '../problem.js';
import { readSelector } from '../snapshot/spec.js';
import { Pattern } from '../text/regex.js';
import { promptCall, resourceCall, toolCall } from './calls.js';
import { readPlainRequest } from './http-keys.js';
import { keyReaderFor, readExpectation } from './key-reader.js';
import type { Call, Capture, ClientScript, Plan, ScriptedAnswer } from './model.js';
import type { TestKey } from './schemas.js';
import type { Diagnostics } from './skip.js';
import { type TestKeys, targetOf } from './test-keys.js';
import type { WorldKeys } from './world-keys.js';

/** The keys of a test in which `{{name}}` is replaced. */
export const FILLED_KEYS: TestKey[] = [
  'tool',
  'resource',
  'prompt',
  'method',
  'http',
  'arguments',
  'params',
  'expect',
  'stderr',
  'notifications',
  'client',
  'capture',
  'run',
  'files',
  'changedFiles',
  'upstreams',
];

interface PlanLanguage extends Language {
  /** Set when the suite uses any key of the world. */
  world?: WorldKeys;
}

function readCall(keys: TestKeys, language: PlanLanguage, diagnostics: Diagnostics): Call {
  const { type, value, locationOf } = keys;
  const { variables, world } = language;
  if (type === 'run' && world) {
    const written = { value: value.run as Json, location: locationOf('run') };
    return { kind: 'run', command: world.readCommand(written, keyReaderFor(language, diagnostics)) };
  }
  if (type === 'http') return { kind: 'http', http: readPlainRequest(keys, language, diagnostics.problems) };
  const target = variables.size === 0 ? targetOf(keys) : fillText(targetOf(keys), variables);
  if (type === 'list') return target === 'server' ? { kind: 'server' } : { kind: 'list', list: target as ListKind };
  if (type === 'resource') return resourceCall(target);
  if (type === 'request')
    return { kind: 'request', request: { method: target, params: value.params && fill(value.params, variables) } };
  // Many servers refuse a call with no "arguments" at all.
  const args = fill(value.arguments ?? {}, variables);
  return type === 'tool' ? toolCall(target, args) : promptCall(target, args);
}

function expectsIsError(expect: Json | undefined): boolean {
  if (!isObject(expect)) return false;
  const flag = expect.isError ?? expect['$.isError'] ?? descend(expect, '$result', 'isError');
  const equalsErrorResult = descend(expect.$result, 'equals', 'isError') === true;
  return (
    equalsErrorResult ||
    flag === true ||
    (child(flag, 'equals') ?? child(flag, '$equals')) === true ||
    arrayOr(expect.allOf ?? expect.$allOf).some(expectsIsError)
  );
}

/** Kept apart so that the closure retains only these three values. */
const compileLater = (source: Json, language: Language, isExact: boolean) => () =>
  compileExpectation(source, language, refuse, isExact);

function readExpect(
  { value: { expect, exact }, locationOf }: TestKeys,
  language: Language,
  diagnostics: Diagnostics,
): Plan['expect'] {
  if (expect === undefined) return undefined;
  if (!mayBeMalformed(expect)) return compileLater(expect, language, exact === true);
  return readExpectation(expect, () => locationOf('expect'), language, diagnostics, exact === true);
}

function readClient(
  client: JsonObject,
  location: SourceLocation,
  language: Language,
  diagnostics: Diagnostics,
): ClientScript {
  const answers = (kind: string) =>
    client[kind] === undefined
      ? undefined
      : arrayOr(client[kind]).map((entry, index): ScriptedAnswer => {
          const reply = fill(child(entry, 'reply') ?? {}, language.variables);
          const expect = child(entry, 'expect');
          const at = () => inside(location, kind, index, 'expect');
          return {
            expect: expect === undefined ? undefined : readExpectation(expect, at, language, diagnostics),
            reply: isObject(reply)
              ? reply
              : { role: 'assistant', model: 'mcp-jest', content: { type: 'text', text: String(reply) } },
            usesDefaults: child(entry, 'useDefaults') === true,
          };
        });
  const roots =
    client.roots === undefined
      ? undefined
      : arrayOr(fill(client.roots, language.variables)).map((root) => (isString(root) ? { uri: root } : root));
  return { elicitation: answers('elicitation'), sampling: answers('sampling'), roots };
}

function readCapture(
  name: string,
  how: Json,
  location: SourceLocation,
  { variables, isPending }: Language,
  problems: Problem[],
): Capture[] {
  // It cannot be compiled before its variables have values. Until the test is planned again, only its name matters.
  if (isPending && [...placeholdersIn(how)].some(isPending)) return [{ name, pattern: new Pattern('') }];
  if (isString(how)) {
    const selector = readSelector(fillPath(how, variables), location, problems);
    return selector ? [{ name, selector }] : [];
  }
  try {
    const source = fillPattern(String(child(how, 'pattern')), variables);
    return [{ name, pattern: new Pattern(source, String(child(how, 'flags') ?? '')) }];
  } catch (error) {
    problems.push(problemAt(inside(location, 'pattern'), `This pattern is not a valid regex. ${messageOf(error)}.`));
    return [];
  }
}

function checkCommandTest({ value, locationOf }: TestKeys, problems: Problem[]): void {
  if (isString(value.expectError))
    problems.push(
      problemAt(locationOf('expectError'), 'A command has only one kind of error.', 'Write "expectError": true.'),
    );
}

function expectedError(written: Json | undefined): Plan['expectError'] {
  if (written === true) return 'either';
  return written === 'optional' ? 'unjudged' : ((written || undefined) as Plan['expectError']);
}

export function readPlan(keys: TestKeys, language: PlanLanguage, diagnostics: Diagnostics): Plan {
  const { value, locationOf } = keys;
  const plan: Plan = {
    call: readCall(keys, language, diagnostics),
    expect: readExpect(keys, language, diagnostics),
    expectError: expectedError(value.expectError),
  };
  if (keys.type === 'run') checkCommandTest(keys, diagnostics.problems);
  else if (
    keys.type !== 'http' &&
    plan.expectError !== 'http' &&
    plan.expectError !== 'protocol' &&
    expectsIsError(fill(value.expect ?? null, language.variables))
  )
    plan.expectError = 'tool';
  for (const key of ['stderr', 'notifications'] as const) {
    if (value[key] !== undefined) plan[key] = readExpectation(value[key], () => locationOf(key), language, diagnostics);
  }
  if (value.client) plan.client = readClient(objectOr(value.client), locationOf('client'), language, diagnostics);
  if (language.world) plan.world = language.world.readChecks(keys, keyReaderFor(language, diagnostics));
  if (value.capture) {
    plan.captures = Object.entries(objectOr(value.capture)).flatMap(([name, how]) =>
      readCapture(name, how, inside(locationOf('capture'), name), language, diagnostics.problems),
    );
  }
  return plan;
}
