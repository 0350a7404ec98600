// Aegis's guides leave `jsonrpc` and `id` out of most requests, and a server answers only those that have them.
import { isNotification } from '../../../connection/model.js';
import { child, isString, type Json, type JsonObject } from '../../../json/value.js';
import { PARTIAL } from './expectation.js';

/** Parse error and invalid request. */
const UNREADABLE: unknown[] = [-32700, -32600];
const NO_ID: unknown[] = [null, 'match:type:null', 'match:not:exists', 'match:exists:false'];

/** What an expectation says of a field, directly or under `match:partial`. */
export function expectedAt(expected: Json | undefined, key: string): Json | undefined {
  const direct = child(expected, key);
  return direct === undefined ? child(child(expected, PARTIAL), key) : direct;
}

/** A test that gives an id and expects an error may be there to see a missing `jsonrpc` refused. */
function expectsRefusal(request: JsonObject, response: Json | undefined): boolean {
  const error = expectedAt(response, 'error');
  const code = expectedAt(error, 'code');
  if (NO_ID.includes(expectedAt(response, 'id')) || UNREADABLE.includes(code)) return true;
  return request.id !== undefined && error !== undefined && !NO_ID.includes(error) && typeof code !== 'number';
}

const isMalformed = ({ jsonrpc = '2.0', id, method }: JsonObject) =>
  jsonrpc !== '2.0' || id === null || !isString(method);

/** The id that the response names, or else one that no other request can have. */
function idFor(response: Json | undefined): Json {
  const named = expectedAt(response, 'id');
  const isLiteral = typeof named === 'number' || (isString(named) && !named.startsWith('match:'));
  return isLiteral ? named : crypto.randomUUID();
}

/** The members to add to a request. One that is malformed on purpose gets none. */
export function missingEnvelope(request: JsonObject, response: Json | undefined): JsonObject {
  if (isMalformed(request) || expectsRefusal(request, response)) return {};
  return {
    ...(request.jsonrpc === undefined && { jsonrpc: '2.0' }),
    ...(request.id === undefined && !isNotification(request) && { id: idFor(response) }),
  };
}
