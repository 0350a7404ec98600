// A server that is never told where a part of the world is cannot use it, so a check of that part says nothing of the server.
import { problemAt, type Source } from '../files/source.js';
import { placeholdersIn } from '../json/template.js';
import { child, type Json, type JsonObject, objectOr, omit } from '../json/value.js';
import type { Problem } from '../problem.js';
import type { UpstreamSpec } from '../world/upstreams/spec.js';
import { type Suite, stepsOf, type Test } from './model.js';
import { variablesIn } from './server-variables.js';
import { valuesOf } from './surroundings.js';
import { writtenTests } from './test-types.js';

const SENT_KEYS = ['tool', 'resource', 'prompt', 'arguments', 'params', 'client', 'run', 'server'];
/** A command starts in the workspace, so it can pass the path on without the variable. */
const OWN_FOLDER = /\b(pwd|cwd|getcwd|realpath)\b|%cd%/i;

/** The tests, steps and defaults of these files, as they were written. */
export const testsAndDefaults = (sources: Source[]): JsonObject[] =>
  [...sources.flatMap(({ value }) => writtenTests(objectOr(value))), ...valuesOf('defaults', sources)].map(objectOr);

const firstToRun = (suite: Suite, isWanted: (test: Test) => unknown) =>
  [...suite.tests, ...stepsOf(suite)].find((test) => test.skip === undefined && isWanted(test));

/** An address in an expectation is only compared, and never reaches the server. */
function withoutExpectations(test: JsonObject): Json {
  const routes = Object.values(objectOr(test.upstreams)).map((check) => objectOr(check).routes ?? null);
  return [omit(test, (key) => ['name', 'expect', 'expectError', 'upstreams'].includes(key)), routes];
}

export function unusedUpstream(suite: Suite, { name, intercepts }: UpstreamSpec, sources: Source[]): Problem[] {
  const checker = firstToRun(suite, ({ plan }) => plan.world?.upstreams?.get(name)?.received);
  const variable = `upstreams.${name}`;
  if (!checker || intercepts || variablesIn(suite.server).has(variable)) return [];
  const around = [valuesOf('workspace', sources), valuesOf('variables', sources), valuesOf('callers', sources)];
  // Another upstream may hand the address out in an answer.
  const others = valuesOf('upstreams', sources).map((upstreams) => omit(objectOr(upstreams), (key) => key === name));
  if (placeholdersIn([around, others, testsAndDefaults(sources).map(withoutExpectations)]).has(variable)) return [];
  const message = `Nothing points at the upstream "${name}", so ${JSON.stringify(checker.name)} can never see a request in "received".`;
  const advice = `Put {{${variable}}} in the server's "env" or "args", or give the upstream "url" and "intercept": true.`;
  return [problemAt(checker.location, message, advice, 'key')];
}

export function unusedWorkspace(suite: Suite, sources: Source[]): Problem[] {
  const workspace = valuesOf('workspace', sources).at(-1);
  const checker = workspace && firstToRun(suite, ({ plan }) => plan.call.kind !== 'run' && plan.world?.files);
  if (!checker || variablesIn(suite.server).has('workspace')) return [];
  const written = testsAndDefaults(sources);
  const prepare = child(workspace, 'prepare') ?? null;
  const sent = written.flatMap((test) => SENT_KEYS.map((key) => test[key] ?? null));
  if (placeholdersIn([sent, prepare, valuesOf('callers', sources), valuesOf('upstreams', sources)]).has('workspace'))
    return [];
  const commands = written.filter(({ run }) => run !== undefined);
  const capturesOutput = commands.some(({ capture }) => Object.keys(objectOr(capture)).length > 0);
  if (capturesOutput || OWN_FOLDER.test(JSON.stringify([prepare, commands.map(({ run }) => run)]))) return [];
  const message = `${JSON.stringify(checker.name)} checks files in the workspace, but the server is never told where that is.`;
  const advice = `Put {{workspace}} in the server's "args", "env" or "cwd", or in the arguments of a call.`;
  return [problemAt(checker.location, message, advice, 'key')];
}
