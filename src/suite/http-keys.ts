// The keys that look at HTTP itself: an `http` test, and `"expectError": "http"`.
import type { PlainRequest, ServerSpec } from '../connection/model.js';
import type { Language } from '../expect/compile.js';
import { inside, problemAt, type SourceLocation } from '../files/source.js';
import { preview } from '../json/preview.js';
import { asText, fill, placeholdersIn } from '../json/template.js';
import { type Json, objectOr } from '../json/value.js';
import type { Problem } from '../problem.js';
import { isValidHeader } from '../text/http.js';
import type { Test } from './model.js';
import type { TestKeys } from './test-keys.js';

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];
/** They say where the body ends, so a wrong one would make a second request of it. */
const FRAMING_HEADERS = ['content-length', 'transfer-encoding'];

/** A URL parser reads a backslash as a slash and drops tabs and line breaks, so each of them could start a host. */
const isOwnPath = (path: string): boolean => /^\/(?!\/)[^\\\p{Cc}\p{Cs}]*$/u.test(path);

export const methodOf = (http: Json | undefined): string => {
  const { method, body } = objectOr(http);
  return asText(method ?? (body === undefined ? 'GET' : 'POST'));
};

function readHeaders(written: Json | undefined, location: SourceLocation, problems: Problem[]) {
  const entries = Object.entries(objectOr(written)).map(([name, value]): [string, string | null] => {
    const text = value === null ? null : asText(value).trim();
    const refuse = (what: string, mend: string) =>
      problems.push(problemAt(inside(location, name), `The header ${JSON.stringify(name)} ${what}.`, mend));
    if (FRAMING_HEADERS.includes(name.toLowerCase())) refuse('follows from "body"', 'Remove it.');
    else if (!isValidHeader(name.replace(/\{\{.+\}\}/, 'name'), text ?? ''))
      refuse(
        'holds a character that HTTP does not allow',
        'Look for a space in its name or a line break in its value.',
      );
    return [name.toLowerCase(), text];
  });
  return Object.fromEntries(entries);
}

export function readPlainRequest(
  { value, locationOf }: TestKeys,
  { variables, isPending }: Language,
  problems: Problem[],
): PlainRequest {
  const http = objectOr(fill(value.http ?? null, variables));
  const at = (key: string) => inside(locationOf('http'), key);
  // What waits for a capture is checked when the test is planned again.
  const isKnown = (text: string) => !isPending || ![...placeholdersIn(text)].some(isPending);
  const method = methodOf(http);
  if (isKnown(method) && !METHODS.includes(method.toUpperCase()))
    problems.push(problemAt(at('method'), `${preview(method)} is not an HTTP method.`, `Use ${METHODS.join(', ')}.`));
  const path = http.path === undefined ? undefined : asText(http.path);
  const isOwn = path === undefined || isOwnPath(path);
  if (!isOwn && isKnown(path)) {
    const mend = 'Start it with one slash, as in "/health", and use no backslash. It cannot name another host.';
    problems.push(problemAt(at('path'), `${preview(path)} is not a path on the server.`, mend));
  }
  return {
    method: method.toUpperCase(),
    path: isOwn ? path?.replace(/[^!-~]+/gu, encodeURIComponent) : undefined,
    headers: readHeaders(http.headers, at('headers'), problems),
    body: http.body,
  };
}

export function checkHttpKeys(
  { type, value, locationOf }: TestKeys,
  test: Test,
  ofSuite: ServerSpec,
  problems: Problem[],
): void {
  const refuse = (key: string, message: string, mend: string) =>
    problems.push(problemAt(locationOf(key), message, mend));
  if (type === 'http' && (value.expectError === 'tool' || value.expectError === 'protocol'))
    refuse('expectError', 'An http test has only one kind of error: its status.', 'Write "expectError": true.');
  if ((test.server?.spec ?? ofSuite).http || type === 'run' || test.skip !== undefined) return;
  if (type === 'http')
    refuse('http', 'An http test needs a server that is reached over HTTP.', 'Give "url" in "server".');
  else if (value.expectError === 'http')
    refuse(
      'expectError',
      'This server is not reached over HTTP, so it gives no HTTP status.',
      'Write "expectError": true, or give "url" in "server".',
    );
}
