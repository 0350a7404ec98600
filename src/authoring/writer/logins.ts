// A server often fetches a token once and keeps it. A later test that runs alone then sends that request too.
import { stringifyJson } from '../../json/stringify.js';
import { arrayOr, child, type Json } from '../../json/value.js';
import type { SeenRequest } from '../../world/upstreams/request.js';

export const isLogin = ({ method, path, query, body }: SeenRequest): boolean =>
  /\bgrant_type\b/.test(stringifyJson([query, body])) ||
  (method === 'POST' && /\/((access_)?token|log_?in|sign_?in|auth|authenticate)\/?$/i.test(path));

/** A rule for `received` that also holds when the login is sent too. */
export function allowingLogin(rule: Json, login: Json): Json {
  const listed = Array.isArray(rule) ? rule : child(rule, 'unordered');
  return listed === undefined ? rule : { anyOf: [rule, { unordered: [login, ...arrayOr(listed)] }] };
}
