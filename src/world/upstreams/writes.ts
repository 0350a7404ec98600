// Whether a recorded request changes something at the service. A POST does, unless it shows that it only reads.
import { arrayOr, child, isString, type Json, objectOr, stringOr } from '../../json/value.js';
import type { Exchange } from './exchange.js';

const READING_METHODS = ['GET', 'HEAD', 'OPTIONS', 'TRACE', 'QUERY', 'SEARCH', 'PROPFIND', 'REPORT'];
const READING_VERB = /^(batch ?)?(get|list|m?search|query|find|lookup|describe|read|fetch|count|scan)\b/;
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

/** Whether a GraphQL or JSON-RPC call only reads. Nothing when the body is neither. */
function callReads(body: Json | undefined): boolean | undefined {
  const method = child(body, 'method');
  if (child(body, 'jsonrpc') && isString(method)) return namesReading(method.split(/[./]/).at(-1) ?? '');
  const operations = operationsIn(stringOr(child(body, 'query')) ?? stringOr(body) ?? '');
  if (!operations) return undefined;
  const chosen = stringOr(child(body, 'operationName'));
  return !operations.some((text) => {
    const [kind, name] = text.match(/\w+/g) ?? [];
    return kind === 'mutation' && (!chosen || name === chosen);
  });
}

/** A server asks for a token in whichever test comes first, and keeps it. */
function signsIn({ request: { path, body }, response: { json } }: Exchange): boolean {
  if (child(body, 'grant_type') !== undefined || SIGN_IN_PATH.test(path.replace(/\/$/, ''))) return true;
  const fields = Object.keys(objectOr(json));
  // An answer with an id is something that was made, such as a user, even when a token comes with it.
  return !fields.includes('id') && fields.some((name) => name === 'token' || TOKEN_FIELD.test(name));
}

export function writes(exchange: Exchange): boolean {
  const { method, path, body } = exchange.request;
  if (method !== 'POST') return !READING_METHODS.includes(method);
  if (signsIn(exchange)) return false;
  const calls = (Array.isArray(body) ? arrayOr(body) : [body]).map(callReads);
  if (calls.length > 0 && !calls.includes(undefined)) return calls.includes(false);
  const lastName = path.split(/[/:.]/).findLast(Boolean) ?? '';
  return !namesReading(lastName);
}
