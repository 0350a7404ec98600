import { formatPath } from '../../json/path.js';
import type { JsonObject } from '../../json/value.js';
import { LIST_KINDS } from '../inventory.js';
import { type Exchange, resultOf } from '../model.js';
import { LIST_METHODS, type Listing, type ListKind } from '../pages.js';
import type { ResultMismatch, ShapeRule } from './rules.js';
import { resultRules } from './shapes.js';

const rulesByRevision = new Map<string, Record<string, ShapeRule>>();

/** Where a result breaks this revision of the protocol. A method with no rules has no mismatches. */
export function checkResult(method: string, result: JsonObject, revision: string): ResultMismatch[] {
  const rules = rulesByRevision.get(revision) ?? resultRules(revision);
  rulesByRevision.set(revision, rules);
  return (Object.hasOwn(rules, method) && rules[method]?.(result)) || [];
}

/** Items are counted through the joined list. What stands beside them is checked on each page. */
function checkListing(kind: ListKind, { pages, items }: Listing, revision: string): ResultMismatch[] {
  const found = pages.flatMap((page, index) =>
    checkResult(LIST_METHODS[kind], { ...page, [kind]: index === 0 ? items : [] }, revision),
  );
  return [...new Map(found.map((mismatch) => [describeResultMismatch(mismatch), mismatch])).values()];
}

/** As `checkResult`, for whatever a call gave. */
export function checkExchange(method: string, exchange: Exchange | Listing, revision: string): ResultMismatch[] {
  const result = resultOf(exchange);
  if (exchange.fault || !result) return [];
  if ('pages' in exchange) {
    return LIST_KINDS.flatMap((kind) => (LIST_METHODS[kind] === method ? checkListing(kind, exchange, revision) : []));
  }
  // A task holds its result inside its own reply, and only that outer reply must have a resultType.
  const isInTask = exchange.message.taskId !== undefined;
  return checkResult(method, isInTask ? { resultType: 'complete', ...result } : result, revision);
}

export const describeResultMismatch = ({ path, message }: ResultMismatch): string => `${formatPath(path)} ${message}`;
