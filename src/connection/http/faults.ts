import type { IncomingMessage } from 'node:http';
import { cut } from '../../json/preview.js';
import { causeOf, messageOf } from '../../problem.js';
import { PROGRAM } from '../../text/program.js';
import { commandLine } from '../../text/shell.js';
import { type Fault, type HttpSpec, ServerFailure } from '../model.js';
import { answerOf, jsonOrText, proxyInBetween } from './answer.js';
import { CERTIFICATE_ADVICE, ProxyError, proxyAdvice, reasonOf, showProxy } from './proxy.js';

/** A body arrived, but is too large or cannot be decompressed. */
export class UnreadableBody extends ServerFailure {}

/** Without a password or a query, where keys are often put. */
export function showUrl(url: string | URL): string {
  const { origin, pathname } = new URL(url);
  return origin + pathname;
}

/** What a login belongs to. The query is part of it, since it may choose a tenant. */
export const loginAddress = (url: string): string => showUrl(url) + new URL(url).search;

export const loginCommand = (url: string, flags: string[] = []): string =>
  `${PROGRAM} ${commandLine(['login', '--url', loginAddress(url), ...flags])}`;

/** Whether the status says that credentials are missing, wrong or not enough. */
export const isDenied = (status?: number): boolean => status === 401 || status === 403;

function credentialsAdvice({ url, auth, headers, carrier, caller }: HttpSpec, status: number): string {
  if (carrier) return 'Give a token that it accepts in "headers".';
  if (auth === 'login') return `To use another account, log in again: ${loginCommand(url)}`;
  if (caller !== undefined)
    return `To be let in, ${JSON.stringify(caller)} needs "headers" or "auth" that the server accepts, in "callers".`;
  const hasHeaders = Object.keys(headers).length > 0;
  const advice =
    auth || hasHeaders ? 'Check the credentials in "headers" or "auth".' : 'Give "headers" or "auth" in "server".';
  if (auth || headers.authorization || status !== 401) return advice;
  return `${advice}\nIf people sign in to this server, run: ${loginCommand(url)}\nThen put "auth": "login" in "server", or add --login.`;
}

function adviceFor({ statusCode = 0, headers }: IncomingMessage, url: URL, spec: HttpSpec): string | undefined {
  if (isDenied(statusCode)) {
    const asked = headers['www-authenticate'];
    const advice = credentialsAdvice(spec, statusCode);
    return `${asked ? `The server asks for: ${cut(asked, 500)}` : 'The server does not say what it asks for.'}\n${advice}`;
  }
  if (headers.location && URL.canParse(headers.location, url.href)) {
    const target = showUrl(new URL(headers.location, url));
    return `It redirects to ${target}. Only a 307 or 308 within one origin is followed, so that credentials stay there. If you trust it, use it as "url".`;
  }
  return statusCode === 404 || statusCode === 405
    ? 'Check the path in "url"; it often ends in /mcp or /sse.'
    : undefined;
}

export function statusFault(response: IncomingMessage, body: string, url: URL, spec: HttpSpec): Fault {
  const { statusCode, statusMessage } = response;
  const start = cut(body.trim().replace(/\s+/g, ' '), 300);
  const proxy = proxyInBetween(url, spec);
  const asked = proxy ? `${showUrl(url)}, through ${showProxy(proxy)},` : showUrl(url);
  return {
    message: `${asked} answered HTTP ${statusCode} ${statusMessage}${start ? `: ${start}` : '.'}`,
    mend: adviceFor(response, url, spec) ?? (proxy && proxyAdvice(proxy, url)),
    status: statusCode,
    errorStatus: Number(statusCode) >= 400 && !proxy ? answerOf(response, jsonOrText(body)) : undefined,
    isUnreachable: statusCode === 502 || statusCode === 503,
  };
}

export const withCause = (error: unknown): string =>
  [messageOf(error), causeOf(error) && messageOf(causeOf(error))].filter(Boolean).join(': ');

export const oauthReason = (error: unknown): string =>
  cut([(error as { errorCode?: string }).errorCode, withCause(error)].filter(Boolean).join(': '), 1000);

/** The server's refusal, with the reason why signing in did not help. */
export function oauthFault(error: unknown, refusal: Fault): Fault {
  if (error instanceof ServerFailure) return error.fault;
  return { ...refusal, errorStatus: undefined, message: `OAuth failed (${oauthReason(error)}). ${refusal.message}` };
}

export function transferFault(error: unknown, url: string | URL): Fault {
  if (error instanceof ServerFailure) return error.fault;
  if (error instanceof ProxyError)
    return { message: `The connection to ${showUrl(url)} failed: ${error.message}.`, mend: error.advice };
  const cause = reasonOf(error);
  const advice = /certificate/i.test(cause) ? CERTIFICATE_ADVICE : 'Check that the server is running, and "url".';
  return { message: `The connection to ${showUrl(url)} failed: ${cause}.`, mend: advice, isUnreachable: true };
}
