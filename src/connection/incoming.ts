import { MAX_DEPTH, parseJson, TooDeep } from '../json/parse.js';
import { cut, preview } from '../json/preview.js';
import { isObject, isString, type Json, type JsonObject, kindOf } from '../json/value.js';
import { withArticle } from '../text/words.js';
import type { Fault, Reply, Request } from './model.js';

export type Incoming =
  | { kind: 'response'; id: Json | undefined; message: JsonObject }
  | { kind: 'request'; id: Json; request: Request }
  | { kind: 'notification'; notification: Request }
  | { kind: 'noise'; text: string }
  | { kind: 'unreadable'; fault: Fault };

function classify(message: Json, text: string): Incoming {
  if (!isObject(message)) return { kind: 'noise', text };
  const { jsonrpc, id, method, params } = message;
  if (jsonrpc !== undefined && isString(method)) {
    const request = params === undefined ? { method } : { method, params };
    return id === undefined || id === null
      ? { kind: 'notification', notification: request }
      : { kind: 'request', id, request };
  }
  // A structured log line is JSON too.
  const isResponse = jsonrpc !== undefined || (id !== undefined && ('result' in message || 'error' in message));
  return isResponse ? { kind: 'response', id, message } : { kind: 'noise', text };
}

/** The message in one line or one HTTP body, or the messages if it holds an array of them. */
export function readIncoming(text: string): Incoming | Incoming[] {
  try {
    const value = parseJson(text);
    const isBatch = Array.isArray(value) && isObject(value[0]) && 'jsonrpc' in value[0];
    return isBatch ? value.map((message) => classify(message, text)) : classify(value, text);
  } catch (error) {
    if (!(error instanceof TooDeep) || !text.includes('"jsonrpc"')) return { kind: 'noise', text };
    const message = `The reply is nested more than ${MAX_DEPTH} levels deep, which is the limit.`;
    return { kind: 'unreadable', fault: { message } };
  }
}

/** Whether text that is no message was probably meant as a reply. */
export const resemblesReply = (text: string): boolean => /["']jsonrpc["']/.test(text) && !/["']method["']/.test(text);

export const quote = (text: string): string => JSON.stringify(cut(text.trim(), 200));

function whyMalformed({ jsonrpc, result, error }: JsonObject): string | undefined {
  if (jsonrpc !== '2.0') return 'it lacks "jsonrpc": "2.0"';
  // Some serialisers write the member that is not used as null.
  if (error === undefined || error === null) {
    if (result === undefined) return 'it has neither "result" nor "error"';
    return isObject(result) ? undefined : `its "result" is ${withArticle(kindOf(result))}, not an object`;
  }
  if (result !== undefined && result !== null) return 'it has both "result" and "error"';
  const isWellFormed = isObject(error) && Number.isInteger(error.code) && isString(error.message);
  return isWellFormed ? undefined : 'its "error" needs an integer "code" and a string "message"';
}

export function toReply(message: JsonObject): Reply | { fault: Fault } {
  const reason = whyMalformed(message);
  if (reason) return { fault: { message: `The reply is malformed: ${reason}. It was ${preview(message, 200)}` } };
  return isObject(message.error) ? { error: message.error } : { result: message.result as JsonObject };
}
