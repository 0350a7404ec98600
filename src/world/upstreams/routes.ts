// Reads the routes that a suite or a test has written.

import type { Expectation } from '../../expect/tree.js';
import { plainFileAt } from '../../files/identity.js';
import { displayPath } from '../../files/read.js';
import { inside, type Located, problemAt, resolveFrom, type SourceLocation } from '../../files/source.js';
import { asText, fill, fillText } from '../../json/template.js';
import { arrayOr, isObject, isString, type Json, type JsonObject, objectOr } from '../../json/value.js';
import { parseDuration } from '../../text/quantity.js';
import { series } from '../../text/words.js';
import type { KeyReader } from '../model.js';
import { type Answer, FRAMING_HEADERS, whyNotHeader } from './answer.js';
import { readRequestRule } from './request-fields.js';

const BODY_KEYS = ['json', 'text', 'file'];

export interface Route {
  location: SourceLocation;
  /** Without it, the route takes any request. */
  request?: Expectation;
  action: Answer | 'reset' | 'hang';
  times: number;
}

function whyNotFraming(
  name: string,
  texts: string[],
  takesHead: boolean,
): [message: string, advice: string] | undefined {
  if (!FRAMING_HEADERS.includes(name)) return undefined;
  const message = `The upstream sets "${name}" itself.`;
  if (name !== 'content-length') return [message, 'Remove this header.'];
  if (!takesHead) return [message, 'Remove this header, or give the route "request": { "method": "HEAD" }.'];
  return /^\d+$/.test(texts.join()) ? undefined : ['"content-length" is a number of bytes.', 'Write it as in 2048.'];
}

function readHeaders(value: Json, location: SourceLocation, takesHead: boolean, reader: KeyReader): Answer['headers'] {
  const headers = new Map<string, string[]>();
  for (const [key, written] of Object.entries(objectOr(value))) {
    const name = key.toLowerCase();
    const texts = (Array.isArray(written) ? written : [written]).map((each) =>
      fillText(asText(each), reader.variables),
    );
    const complain = (message: string, advice: string) =>
      reader.problems.push(problemAt(inside(location, key), message, advice, 'key'));
    const why = whyNotHeader(name, texts.join());
    const framing = whyNotFraming(name, reader.isPending(texts.join()) ? ['0'] : texts, takesHead);
    if (why) complain(why, 'Write it as in "retry-after": "2", and percent-encode other characters.');
    else if (framing) complain(...framing);
    headers.set(name, texts);
  }
  return Object.fromEntries(headers);
}

function namesHead(request: Json | undefined, reader: KeyReader): boolean {
  const method = asText(objectOr(request).method ?? '');
  return reader.isPending(method) || /\bHEAD\b/i.test(fillText(method, reader.variables));
}

function readFileName(written: string, location: SourceLocation, reader: KeyReader): string | undefined {
  if (reader.isPending(written)) return undefined;
  const file = resolveFrom(location, fillText(written, reader.variables));
  if (!plainFileAt(file)) {
    const advice = 'Check the path. It starts at the folder of the file that names it.';
    reader.problems.push(problemAt(location, `There is no file ${displayPath(file)}.`, advice));
  }
  return file;
}

function readAnswer(route: JsonObject, location: SourceLocation, reader: KeyReader): Answer {
  const response = objectOr(route.response);
  const { status = 200, headers, json, text, file, delay } = response;
  const bodies = BODY_KEYS.filter((key) => response[key] !== undefined);
  if (bodies.length > 1) {
    const named = bodies.map((key) => `"${key}"`);
    const message = `A response has one body, but this one has ${series(named, 'and')}.`;
    reader.problems.push(problemAt(inside(location, bodies[1] as string), message, 'Keep one of them.', 'key'));
  }
  return {
    status: Number(status),
    headers: readHeaders(headers ?? {}, inside(location, 'headers'), namesHead(route.request, reader), reader),
    json: json === undefined ? undefined : fill(json, reader.variables),
    text: isString(text) ? fillText(text, reader.variables) : undefined,
    file: isString(file) ? readFileName(file, inside(location, 'file'), reader) : undefined,
    delay: parseDuration(delay),
  };
}

function readRequest(value: Json, location: SourceLocation, reader: KeyReader): Expectation {
  if (!isObject(value)) {
    const advice = 'Write it as in { "method": "GET", "path": "/users/7" }.';
    reader.problems.push(problemAt(location, '"request" must be an object.', advice));
  }
  return readRequestRule({ value, location }, 'request', reader);
}

function readRoute(route: JsonObject, location: SourceLocation, reader: KeyReader): Route {
  const { request, response, fail, times } = route;
  if (response !== undefined && fail !== undefined) {
    const advice = 'Keep one. To fail first and then answer, write two routes, and give the first "times": 1.';
    reader.problems.push(problemAt(inside(location, 'fail'), 'A route has both "response" and "fail".', advice, 'key'));
  } else if (response === undefined && fail === undefined) {
    const advice = 'For an empty answer with status 200, write "response": {}.';
    reader.problems.push(problemAt(location, 'A route needs "response" or "fail".', advice));
  }
  return {
    location,
    request: request === undefined ? undefined : readRequest(request, inside(location, 'request'), reader),
    action: fail === 'reset' || fail === 'hang' ? fail : readAnswer(route, inside(location, 'response'), reader),
    times: times === undefined ? Infinity : Number(times),
  };
}

export const readRoutes = ({ value, location }: Located, reader: KeyReader): Route[] =>
  arrayOr(value).map((route, index) => readRoute(objectOr(route), inside(location, index), reader));

/** Such as "at suite.yaml:12". A suite that is in no file has only the number of the route. */
export function placeOf({ location: { source, path } }: Route): string {
  const line = source.locate(path)?.line;
  return line === undefined ? `number ${Number(path.at(-1)) + 1}` : `at ${displayPath(source.file)}:${line}`;
}
