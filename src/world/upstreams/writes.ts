// Whether a recorded request changes something at the service. A POST does, unless it shows that it only reads.
import { child, isString, type Json, objectOr, stringOr } from '../../json/value.js';
import type { Exchange } from './exchange.js';

const READING_METHODS = ['GET', 'HEAD', 'OPTIONS', 'TRACE', 'QUERY', 'SEARCH', 'PROPFIND', 'REPORT'];
const READING_VERB = /^(batch ?)?(get|list|m?search|query|find|lookup|describe|read|fetch|count)\b/;
const WRITING_WORD = /\b(create|update|delete|remove|replace|modify|set|add|save|write)\b/;
const SIGN_IN_PATH =
  /\/(log[-_]?in|sign[-_]?in|auth|authenticate|authorize|(access[-_]?)?token|access_tokens|(auth|oauth2?|token)\/(refresh|tokens))$|^(\/api|\/v\d+)*\/sessions?$/i;
const TOKEN_FIELD = /^((access|id|auth|session|bearer)[-_]?token|jwt)$/i;
const GRAPHQL_TEXT_OR_COMMENT = /""".*?"""|"(?:\\.|[^"\\])*"|#[^\n]*/gs;

/** As in "batchGet", "_search" or "eth_getBalance", but not "getOrCreate". */
function namesReading(name: string): boolean {
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(/^eth_|[-_]/g, ' ')
    .trim()
    .toLowerCase();
  return READING_VERB.test(words) && !WRITING_WORD.test(words);
}

/** The operations of a GraphQL document, each as the text before its selection. Nothing for any other text. */
function operationsIn(document: string): string[] | undefined {
  const code = document.replace(GRAPHQL_TEXT_OR_COMMENT, ' ').trim();
  if (!/^(\{|(query|mutation|subscription|fragment)\b.*\{)/s.test(code)) return undefined;
  let depth = 0;
  const outside = [...code].filter((char) => {
    if (char === '{' || char === '(') depth++;
    if (char === '}' || char === ')') depth--;
    return depth === 0;
  });
  return outside.join('').split('}');
}

/** Whether a GraphQL, JSON-RPC or "Action=" call only reads. Nothing when the body is none of these. */
function callReads(body: Json | undefined): boolean | undefined {
  const method = child(body, 'method');
  if (child(body, 'jsonrpc') && isString(method)) return namesReading(method.split(/[./]/).at(-1) ?? '');
  const action = child(body, 'Action');
  if (isString(action)) return namesReading(action);
  const chosen = stringOr(child(body, 'operationName'));
  const operations = operationsIn(stringOr(child(body, 'query')) ?? stringOr(body) ?? '');
  // A persisted query is sent by its name and hash, without its text.
  if (!operations) return chosen === undefined ? undefined : namesReading(chosen);
  return !operations.some((text) => {
    const [kind, name] = text.match(/\w+/g) ?? [];
    return kind === 'mutation' && (!chosen || name === chosen);
  });
}

/** An answer with an id is something that was made, such as a user, even when a token comes with it. */
function givesToken(answer: Json | undefined): boolean {
  const fields = objectOr(answer);
  const names = Object.keys(fields);
  if (names.some((name) => name === 'token' || TOKEN_FIELD.test(name))) return !names.includes('id');
  return names.length === 1 ? givesToken(Object.values(fields)[0]) : 'data' in fields && givesToken(fields.data);
}

/** A server asks for a token in whichever test comes first, and keeps it. */
function signsIn({ request: { path, body }, response: { json } }: Exchange): boolean {
  return child(body, 'grant_type') !== undefined || SIGN_IN_PATH.test(path.replace(/\/$/, '')) || givesToken(json);
}

export function writes(exchange: Exchange): boolean {
  const { method, path, body } = exchange.request;
  if (method !== 'POST') return !READING_METHODS.includes(method);
  if (signsIn(exchange)) return false;
  const calls = (Array.isArray(body) ? body : [body]).map(callReads);
  if (calls.length > 0 && !calls.includes(undefined)) return calls.includes(false);
  const lastName = path.split(/[/:.]/).findLast(Boolean) ?? '';
  // A path that ends in "read" marks something as read.
  return lastName === 'read' || !namesReading(lastName);
}
