// `list: server` reads what the server said of itself when the connection opened, and sends nothing.
import type { Exchange, Opening } from '../connection/model.js';
import { inside, problemAt, type SourceLocation } from '../files/source.js';
import { type JsonObject, objectOr, omit } from '../json/value.js';
import type { Problem } from '../problem.js';

const SIZE_BUDGETS = ['maxResponseSize', 'maxTokens'];

export function describeOpening({ serverInfo, capabilities, protocolVersion, result: said }: Opening): Exchange {
  const { instructions } = said;
  const result = { serverInfo, capabilities, ...(instructions !== undefined && { instructions }), protocolVersion };
  return { reply: { result }, message: { result }, durationMs: 0 };
}

/** With no call, only a size can be measured. Any other budget is refused in the test, and not taken from `defaults`. */
export function withSizeBudgetsOnly(
  merged: JsonObject,
  own: JsonObject,
  location: SourceLocation,
  problems: Problem[],
): JsonObject {
  const needsCall = (key: string) => !SIZE_BUDGETS.includes(key);
  for (const key of Object.keys(objectOr(own.performance)).filter(needsCall)) {
    const message = `"list": "server" makes no call, so "${key}" would measure nothing.`;
    const mend = 'It takes "maxResponseSize" and "maxTokens". To limit the opening, give the suite "maxStartup".';
    problems.push(problemAt(inside(location, 'performance', key), message, mend, 'key'));
  }
  const performance = omit(objectOr(merged.performance), needsCall);
  return Object.keys(performance).length > 0
    ? { ...merged, performance }
    : omit(merged, (key) => key === 'performance');
}
