// The credentials that pass through an upstream. The suite may know nothing of them, as with a token from a login.
import { child, isObject, type JsonObject, mapFields, mapStrings, omit, stringOr } from '../../json/value.js';
import type { Failure } from '../../results.js';
import { withoutScheme } from '../../secrets/credentials.js';
import { credentialsInData, credentialsInHeaders, credentialsInQuery } from '../../secrets/data-credentials.js';
import { maskFailure } from '../../secrets/mask-result.js';
import { namesSecretHeader } from '../../secrets/names.js';
import { MASK, Secrets } from '../../secrets/secrets.js';
import { standInsIn } from '../../secrets/stand-ins.js';
import type { Answer } from './answer.js';
import type { Exchange, StoredRequest, StoredResponse } from './exchange.js';
import type { SeenRequest } from './request.js';

export const secretsInRequest = ({ path, headers, query, body }: SeenRequest): string[] => [
  ...credentialsInHeaders(headers),
  ...credentialsInQuery(query),
  ...credentialsInData([path, body]),
];

/** Some services take their page token in a field named "token". `cursors` are those that they have given out. */
export function withoutCursors(request: SeenRequest, cursors: ReadonlySet<string>): SeenRequest {
  const without = (fields: JsonObject) =>
    omit(fields, (name) => /^token$/i.test(name) && cursors.has(stringOr(child(fields, name)) ?? ''));
  const { query, body } = request;
  return { ...request, query: without(query), body: isObject(body) ? without(body) : body };
}

export function secretsInAnswer({ headers, json, text, base64 = '' }: Answer): string[] {
  const body = json ?? text ?? Buffer.from(base64, 'base64').toString('latin1');
  return [...credentialsInHeaders(headers), ...credentialsInData(body)];
}

/** Masks on replay what was masked while recording, so that both give the same snapshot. */
export function maskAsRecorded(
  request: SeenRequest,
  { base64 = '', ...answer }: StoredResponse,
  secrets: Secrets,
): void {
  secrets.notice(secretsInRequest(request).map(withoutScheme));
  for (const standIn of standInsIn([answer, base64])) secrets.add(standIn);
}

/** Of recorded requests that differ only in their stand-ins, those with the ones that the server sent back. */
export function withSameStandIns(exchanges: Exchange[], request: StoredRequest): Exchange[] {
  if (exchanges.length < 2) return exchanges;
  const sent = standInsIn(request).sort().join();
  const same = exchanges.filter((exchange) => standInsIn(exchange.request).sort().join() === sent);
  return sent !== '' && same.length > 0 ? same : exchanges;
}

function secretsOf(values: string[]): Secrets {
  const secrets = new Secrets();
  for (const value of new Set(values)) secrets.add(value);
  return secrets;
}

/** The request as it may be shown or saved. `clean` is applied to each of its texts. */
export function shownRequest(request: SeenRequest, clean: (text: string) => string): SeenRequest {
  const { mask } = secretsOf(secretsInRequest(request));
  const headers = mapFields(request.headers, (value, name) => (namesSecretHeader(name) ? MASK : value));
  const show = (text: string) => mask(clean(text));
  return mapStrings({ ...request, headers }, show, show) as SeenRequest;
}

/** Failures that quote these requests, without their credentials. */
export function withoutCredentials(failures: Failure[], requests: SeenRequest[]): Failure[] {
  if (failures.length === 0) return failures;
  const secrets = secretsOf(
    requests.flatMap((request) => [
      ...secretsInRequest(request),
      ...Object.entries(request.headers).flatMap(([name, value]) => (namesSecretHeader(name) ? value : [])),
    ]),
  );
  return failures.map((failure) => ({ ...maskFailure(failure, secrets), path: failure.path }));
}
