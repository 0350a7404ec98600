// A server that is never told an upstream's address cannot call it, so "received" says nothing of the server.
import { problemAt, type Source } from '../files/source.js';
import { placeholdersIn } from '../json/template.js';
import { type Json, type JsonObject, objectOr, omit } from '../json/value.js';
import type { Problem } from '../problem.js';
import { type Suite, stepsOf } from './model.js';
import { variablesIn } from './server-variables.js';

/** An address in an expectation is only compared, and never reaches the server. */
function withoutExpectations(test: JsonObject): Json {
  const routes = Object.values(objectOr(test.upstreams)).map((check) => objectOr(check).routes ?? null);
  return [omit(test, (key) => ['name', 'expect', 'expectError', 'upstreams'].includes(key)), routes];
}

/** `written` are the tests, steps and defaults of the `sources`. */
export function unusedUpstreams(suite: Suite, sources: Source[], written: JsonObject[]): Problem[] {
  const around = sources
    .map(({ value }) => objectOr(value))
    .map(({ workspace, variables }) => [workspace ?? null, variables ?? null]);
  const given = new Set([...variablesIn(suite.server), ...placeholdersIn([around, written.map(withoutExpectations)])]);
  const tests = [...suite.tests, ...stepsOf(suite)].filter(({ skip }) => skip === undefined);
  return (suite.world?.upstreams ?? []).flatMap(({ name, intercepts }) => {
    const checker = tests.find(({ plan }) => plan.world?.upstreams?.get(name)?.received);
    const variable = `upstreams.${name}`;
    // Another upstream may hand the address out in an answer.
    const others = sources.map(({ value }) => omit(objectOr(objectOr(value).upstreams), (key) => key === name));
    if (!checker || intercepts || given.has(variable) || placeholdersIn(others).has(variable)) return [];
    const message = `Nothing points at the upstream "${name}", so ${JSON.stringify(checker.name)} can never see a request in "received".`;
    const advice = `Put {{${variable}}} in the server's "env" or "args", or give the upstream "url" and "intercept": true.`;
    return [problemAt(checker.location, message, advice, 'key')];
  });
}
