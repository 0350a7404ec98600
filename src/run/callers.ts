// What a test runs with when its suite has callers.

import { PORT_VARIABLE, takesFreePort } from '../connection/free-port.js';
import { isDenied } from '../connection/http/faults.js';
import { type HttpSpec, ServerFailure, type ServerSpec } from '../connection/model.js';
import { fillText, type Variables } from '../json/template.js';
import type { Failure } from '../results.js';
import type { Secrets } from '../secrets/secrets.js';
import { variablesInCredentials } from '../suite/callers.js';
import type { Caller } from '../suite/model.js';
import { addHeaderSecrets } from '../suite/server.js';
import { isValidHeader } from '../text/http.js';
import type { SuiteContext } from './context.js';
import type { ServerHandle } from './server-handle.js';
import type { Stage } from './stage.js';

export const variablesOf = (caller: Caller, variables: Variables): Variables =>
  new Map([...variables, ...Object.entries(caller.variables)]);

function headersOf(caller: Caller, variables: Variables): Record<string, string> {
  const known = variablesOf(caller, variables);
  return Object.fromEntries(Object.entries(caller.headers).map(([name, value]) => [name, fillText(value, known)]));
}

function authOf(caller: Caller, variables: Variables): HttpSpec['auth'] {
  const { auth } = caller;
  if (!auth || auth === 'login') return auth ?? undefined;
  const known = variablesOf(caller, variables);
  return {
    ...auth,
    ...Object.fromEntries(Object.entries(auth).map(([key, value]) => [key, fillText(String(value), known)])),
  };
}

function withoutPassword(address: string): string {
  return address.replace(/^(https?:\/\/)[^/?#]*@/i, '$1');
}

/** `auth`, an Authorization header and a password in the URL all say who calls, so a caller's one replaces all three. */
function httpOf(caller: Caller, http: HttpSpec, variables: Variables): HttpSpec {
  const isSomeoneElse = Boolean(caller.auth) || caller.replacedHeaders.includes('authorization');
  const replaced = [...caller.replacedHeaders, ...(isSomeoneElse ? ['authorization'] : [])];
  const kept = Object.entries(http.headers).filter(([name]) => !replaced.includes(name.toLowerCase()));
  return {
    ...http,
    caller: caller.name,
    url: isSomeoneElse ? withoutPassword(http.url) : http.url,
    headers: { ...Object.fromEntries(kept), ...headersOf(caller, variables) },
    auth: isSomeoneElse || caller.auth === null ? authOf(caller, variables) : http.auth,
  };
}

/** The server as this caller reaches it. */
export const specOf = (caller: Caller, spec: ServerSpec, variables: Variables): ServerSpec => ({
  ...spec,
  http: spec.http && httpOf(caller, spec.http, variables),
});

function maskCaller(caller: Caller, variables: Variables, secrets: Secrets): void {
  addHeaderSecrets(headersOf(caller, variables), secrets);
  const auth = authOf(caller, variables);
  if (auth !== 'login' && auth?.clientSecret) secrets.add(auth.clientSecret, 'the OAuth client secret');
}

/** Any reply may hold any caller's token, so all are masked as soon as their variables have values. */
export function maskCallers({ suite, variables, options }: SuiteContext): void {
  for (const caller of suite.callers ?? []) maskCaller(caller, variables, options.secrets);
}

function whyUnusable(caller: Caller, spec: ServerSpec, variables: Variables): Failure | undefined {
  const known = variablesOf(caller, variables);
  const isFreePort = (name: string) => name === PORT_VARIABLE && takesFreePort(spec);
  const missing = [...variablesInCredentials(caller)].find((name) => !known.has(name) && !isFreePort(name));
  const whose = `the credentials of ${JSON.stringify(caller.name)}`;
  if (missing)
    return {
      message: `{{${missing}}} in ${whose} has no value.`,
      mend: 'Return it from "setup", or capture it first.',
    };
  const [bad] = Object.entries(headersOf(caller, variables)).find(([name, value]) => !isValidHeader(name, value)) ?? [];
  if (!bad) return undefined;
  return {
    message: `"${bad}" in ${whose} holds a character that HTTP does not allow.`,
    mend: 'Check the variables that it uses.',
  };
}

/**
 * The context whose `server` is this caller's connection, or with no caller the plain one. It is not opened yet.
 * Gives a failure when the caller's headers cannot be sent.
 */
export async function contextAs(caller: Caller | undefined, context: SuiteContext): Promise<SuiteContext | Failure> {
  maskCallers(context);
  const failure = caller && whyUnusable(caller, context.server.spec, context.variables);
  if (failure) return failure;
  const server = context.server.as(caller);
  const { spec } = context.server.whole;
  await server.prepare(caller ? specOf(caller, spec, context.variables) : spec);
  return { ...context, server };
}

/** For a command with no suite. Closes the stage and throws a ServerFailure when the caller's headers cannot be sent. */
export async function stageAs(caller: Caller, stage: Stage, secrets: Secrets): Promise<Stage> {
  const { server, variables } = stage;
  maskCaller(caller, variables, secrets);
  const failure = server.http && whyUnusable(caller, server, variables);
  if (!failure) return { ...stage, server: specOf(caller, server, variables) };
  await stage.close();
  const mend = `This command connects as the caller in "defaults", and runs no step. Give the value in that caller's "variables" or from "setup", or pass --header.`;
  throw new ServerFailure({ message: failure.message, mend });
}

/** Those that can tell what the server offers. A server may let a stranger connect, and refuse only its requests. */
export async function allowedToList(clients: ServerHandle[]): Promise<ServerHandle[]> {
  const allowed: ServerHandle[] = [];
  for (const client of clients) {
    const tools = client.spec.http && client.ready?.tools;
    const lookup = tools?.names.length === 0 ? await tools.find('') : undefined;
    if (!isDenied(lookup?.fault?.status)) allowed.push(client);
  }
  return allowed.length > 0 ? allowed : clients;
}
