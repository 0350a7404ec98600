// A reply with nothing in it leaves little to change, so a test of it scores well and shows little.
import type { Views } from '../../expect/views.js';
import { arrayOr, child, isObject, isString, type Json } from '../../json/value.js';
import { requestOf } from '../../suite/calls.js';
import type { Call } from '../../suite/model.js';

const METHODS_WITH_DATA: unknown[] = ['tools/call', 'resources/read', 'prompts/get'];
const NO_TEXT = /^\s*(null|undefined|None|""|\{\}|\[\])?\s*$/;

function holdsNothing(value: Json): boolean {
  if (Array.isArray(value) || isObject(value)) return Object.values(value).every(holdsNothing);
  return value === null || (isString(value) && NO_TEXT.test(value));
}

export function isEmptyReply(call: Call, { errorKind, payload, result, text }: Views): boolean {
  if (errorKind || !METHODS_WITH_DATA.includes(requestOf(call).method)) return false;
  const blocks = [
    ...arrayOr(result.content),
    ...arrayOr(result.contents),
    ...arrayOr(result.messages).map((message) => child(message, 'content')),
  ];
  // An image, a link or a blob is something.
  if (!blocks.every((block) => isString(child(block, 'text')))) return false;
  return holdsNothing(payload ?? text ?? null);
}
