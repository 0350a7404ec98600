// `{{name}}` in the keys of `server`.

import { resolve } from 'node:path';
import { fillPort, PORT_VARIABLE, takesFreePort } from '../connection/free-port.js';
import type { HttpSpec, ProcessSpec, ServerSpec } from '../connection/model.js';
import { inside, problemAt, type SourceLocation } from '../files/source.js';
import { preview } from '../json/preview.js';
import { fillText, placeholdersIn, type Variables } from '../json/template.js';
import { arrayOr, objectOr } from '../json/value.js';
import type { Problem } from '../problem.js';
import type { Secrets } from '../secrets/secrets.js';
import { isHttpUrl, isValidHeader } from '../text/http.js';
import { didYouMean } from '../text/suggest.js';
import { WorldFailure } from '../world/model.js';
import { addHeaderSecrets } from './server.js';
import type { Diagnostics } from './skip.js';
import type { TestKeys } from './test-keys.js';

const fillValues = (values: NodeJS.Dict<string>, variables: Variables) =>
  Object.fromEntries(Object.entries(values).map(([name, value = '']) => [name, fillText(value, variables)]));

function fillProcess(spec: ProcessSpec, variables: Variables, secrets: Secrets): ProcessSpec {
  const args = spec.args.map((word) => fillText(word, variables));
  const env = fillValues(spec.env, variables);
  secrets.addFromArguments(args);
  secrets.addNamed(env);
  const written = spec.cwdAsWritten;
  return { ...spec, args, env, cwd: written ? resolve(written.folder, fillText(written.path, variables)) : spec.cwd };
}

function fillHttp(spec: HttpSpec, isStarted: boolean, variables: Variables, secrets: Secrets): HttpSpec {
  const url = fillText(spec.url, variables);
  const headers = fillValues(spec.headers, variables);
  // Any port shows whether the rest of the URL is sound.
  const whole = isStarted ? fillPort(url, 1) : url;
  secrets.addFromUrl(whole);
  addHeaderSecrets(headers, secrets);
  const mend = 'Check the variables that it uses.';
  if (!isHttpUrl(whole))
    throw new WorldFailure({ message: `The server's url ${preview(url)} is not an HTTP URL.`, mend });
  const [bad] = Object.entries(headers).find(([name, value]) => !isValidHeader(name, value)) ?? [];
  if (bad) throw new WorldFailure({ message: `The header "${bad}" holds a character that HTTP does not allow.`, mend });
  return { ...spec, url, headers };
}

export const variablesIn = ({ process, http }: ServerSpec): Set<string> =>
  placeholdersIn([
    process ? [process.args, Object.values(process.env).map(String), process.cwdAsWritten?.path ?? ''] : [],
    http ? [http.url, Object.values(http.headers)] : [],
  ]);

/** Throws a WorldFailure. */
export function fillServer(spec: ServerSpec, variables: Variables, secrets: Secrets): ServerSpec {
  if (variablesIn(spec).size === 0) return spec;
  return {
    ...spec,
    process: spec.process && fillProcess(spec.process, variables, secrets),
    http: spec.http && fillHttp(spec.http, spec.process !== undefined, variables, secrets),
  };
}

function adviceFor(name: string, declared: string[]): string | undefined {
  if (name === 'workspace') return 'Add "workspace": true, or name a folder to copy.';
  return didYouMean(name, declared) ?? (name.startsWith('upstreams.') ? 'Add it to "upstreams".' : undefined);
}

export interface DeclaredNames {
  names: string[];
  /** `setup` may declare any other name. */
  hasSetup: boolean;
  hasWorld: boolean;
}

function portWithoutCommand(location: SourceLocation | undefined): Problem {
  const message =
    '{{port}} in the URL is a free port for a server that mcp-jest starts, but there is no command to start.';
  const mend =
    'Add "command" to "server", or "-- node server.js" to the command line. For a server that is running, write its port.';
  return location ? problemAt(location, message, mend, 'key') : { message, mend };
}

/** Other braces are the server's own, and stay text. */
export function checkServerVariables(
  spec: ServerSpec,
  location: SourceLocation | undefined,
  { names, hasSetup, hasWorld }: DeclaredNames,
  { problems, warnings }: Diagnostics,
): void {
  const url = spec.http?.url ?? '';
  const neededInUrl = isHttpUrl(url) ? new Set() : placeholdersIn(url);
  const isDeclared = (name: string) =>
    names.includes(name) || (hasSetup && !(hasWorld && name.startsWith('upstreams.')));
  const undeclared = new Set([...variablesIn(spec)].filter((each) => !isDeclared(each)));
  const needsFreePort = placeholdersIn(url).has(PORT_VARIABLE) && undeclared.delete(PORT_VARIABLE);
  if (needsFreePort && !spec.process) problems.push(portWithoutCommand(location));
  if (!location) return;
  for (const name of undeclared) {
    const advice = adviceFor(name, names);
    const message = `{{${name}}} in "server" names no variable.`;
    const report = (list: Problem[]) =>
      list.push(problemAt(location, message, advice ?? 'Add it to "variables".', 'key'));
    if (neededInUrl.has(name)) report(problems);
    else if (advice) report(hasWorld ? problems : warnings);
  }
}

/** Warns when a row of this test has a variable that only the suite's `server` uses. `spec` is the server that it runs on. */
export function rowVariablesIn(spec: ServerSpec, { value, locationOf }: TestKeys, declared: string[]): Problem[] {
  if (!value.each) return [];
  const rows = arrayOr(value.each).map(objectOr);
  const used = [
    ...variablesIn(spec),
    ...placeholdersIn([spec.process?.command ?? '', spec.process?.readyPattern ?? '']),
  ];
  const known = takesFreePort(spec) ? [...declared, PORT_VARIABLE] : declared;
  return used.flatMap((name) => {
    const index = known.includes(name) ? -1 : rows.findIndex((row) => Object.hasOwn(row, name));
    if (index < 0) return [];
    const message = `The suite's "server" has {{${name}}}, which no row of "each" fills, so the server gets the braces as text.`;
    const advice = `Move the key that uses it into this test's "server". If the braces are meant as text, declare "${name}": "{{${name}}}" in "variables".`;
    return problemAt(inside(locationOf('each'), index, name), message, advice, 'key');
  });
}
