// Finds what no request could ever match in an expectation on one.
import { KEYWORDS } from '../../expect/keywords/table.js';
import { inside, type Located, problemAt } from '../../files/source.js';
import { isObject, isString, type JsonObject, objectOr } from '../../json/value.js';
import type { Problem } from '../../problem.js';
import { didYouMean } from '../../text/suggest.js';
import { series } from '../../text/words.js';

const FIELDS = ['method', 'path', 'query', 'headers', 'body'];
const OTHER_NAMES = new Map([
  ['url', 'path'],
  ['uri', 'path'],
  ['params', 'query'],
  ['json', 'body'],
  ['form', 'body'],
]);

interface Mistake {
  path: string[];
  message: string;
  advice: string;
  isInKey?: boolean;
}

const isFieldName = (key: string) => !key.startsWith('$') && !key.includes('{{') && !KEYWORDS.has(key);

function adviceForField(key: string): string {
  const meant = OTHER_NAMES.get(key);
  if (meant) return `Did you mean "${meant}"?`;
  if (FIELDS.some((field) => key.startsWith(`${field}.`))) return `For a path, write ${JSON.stringify(`$.${key}`)}.`;
  return didYouMean(key, FIELDS) ?? `Its fields are ${series(FIELDS, 'and')}.`;
}

function* mistakesInNames(request: JsonObject): Generator<Mistake> {
  for (const key of Object.keys(request).filter(isFieldName)) {
    const message = `A request has no field ${JSON.stringify(key)}.`;
    if (!FIELDS.includes(key)) yield { path: [key], message, advice: adviceForField(key), isInKey: true };
  }
  for (const name of Object.keys(objectOr(request.headers)).filter(isFieldName)) {
    if (name === name.toLowerCase()) continue;
    const advice = `Write ${JSON.stringify(name.toLowerCase())}.`;
    yield { path: ['headers', name], message: "A request's header names are in lower case.", advice, isInKey: true };
  }
}

function* mistakesInValues({ method, path }: JsonObject): Generator<Mistake> {
  if (isString(method) && /^[A-Za-z]+$/.test(method) && method !== method.toUpperCase())
    yield { path: ['method'], message: 'A method is in capitals.', advice: `Write "${method.toUpperCase()}".` };
  if (!isString(path)) return;
  if (!/^(\/|\{\{)/.test(path))
    yield { path: ['path'], message: 'A path starts with "/".', advice: 'Write it as in "/users/7", with no host.' };
  else if (path.includes('?'))
    yield { path: ['path'], message: 'A path has no query.', advice: 'Put that beside it: "query": { "page": "2" }.' };
}

export function checkRequestFields({ value, location }: Located, problems: Problem[]): void {
  if (!isObject(value)) return;
  for (const { path, message, advice, isInKey } of [...mistakesInNames(value), ...mistakesInValues(value)])
    problems.push(problemAt(inside(location, ...path), message, advice, isInKey ? 'key' : 'value'));
}
