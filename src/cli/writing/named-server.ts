import { pathFrom } from '../../files/path-forms.js';
import { deepEqual, type JsonObject, omit } from '../../json/value.js';
import { type Credential, replaceCredentials } from '../../secrets/credentials.js';
import { namesSecret, SHORTEST_GUESSED } from '../../secrets/names.js';
import { type Invocation, usageError } from '../parse.js';
import { headersOf } from '../server-flags.js';
import type { Session } from '../session.js';

/** A variable that the user must set. */
interface Variable {
  name: string;
  /** What it stands for, in words. */
  holds: string;
  value: string;
}

export const askToSet = ({ name, holds }: Variable): string => `Set ${name} to ${holds}, which was not written down.`;

const variableFor = (name: string) => `MCP_${name.replace(/^-+/, '').toUpperCase().replace(/\W/g, '_')}`;

/** Puts `${NAME}` back wherever the shell had expanded a secret environment variable. */
const restoreVariables = (text: string) =>
  Object.entries(process.env).reduce(
    (each, [name, value = '']) =>
      namesSecret(name) && value.length >= SHORTEST_GUESSED ? each.replaceAll(value, () => `\${${name}}`) : each,
    text,
  );

/** Adds the variable, numbered if its name already has another value, and returns its `${NAME}`. */
function addVariable(variables: Variable[], wanted: Variable): string {
  const valueOfName = (name: string) => variables.find((each) => each.name === name)?.value ?? process.env[name];
  let { name } = wanted;
  for (let number = 2; (valueOfName(name) ?? wanted.value) !== wanted.value; number++)
    name = `${wanted.name}_${number}`;
  if (!variables.some((each) => each.name === name)) variables.push({ ...wanted, name });
  return `\${${name}}`;
}

function variableOf(value: string, { name, label }: Credential): Variable {
  return {
    name: /^[A-Z]+(_[A-Z\d]+)+$/.test(name) ? name : variableFor(name),
    holds: label === name ? `the secret given as ${name}` : label.replace(/^an? /, 'the ').replace(' a ', ' the '),
    value,
  };
}

/** A value for `server` in this file. No credential and no header's value is written down. */
export function namedServer(
  { server, flags }: Invocation,
  file: string,
): { value: JsonObject; variables: Variable[] } | undefined {
  const { url, protocolVersion } = flags;
  if (!server && !url) return undefined;
  const variables: Variable[] = [];
  const headers = headersOf(flags)?.map(([name, value]) => {
    variables.push({ name: variableFor(name), holds: "the header's value", value });
    return [name, `\${${variableFor(name)}}`];
  });
  const withVariables = (words: string[]) =>
    replaceCredentials(words.map(restoreVariables), (value, found) => addVariable(variables, variableOf(value, found)));
  const cwd = pathFrom(file, process.cwd());
  const value = {
    command: server?.[0],
    args: server && withVariables(server.slice(1)),
    cwd: server && cwd !== '.' ? cwd : undefined,
    url: url && withVariables([url])[0],
    headers: headers && Object.fromEntries(headers),
    auth: flags.login && 'login',
    protocolVersion: protocolVersion?.[0],
  };
  return { value: omit(value as JsonObject, (_, field) => field === undefined), variables };
}

/** Throws an InputError when a secret is still in the value, because no variable could be found for it. */
export function refuseSecretIn(server: JsonObject | undefined, { secrets }: Session): void {
  if (!server || deepEqual(secrets.maskValue(server), server)) return;
  throw usageError(
    'The command line holds a secret, which would have to be written down.',
    'Export it under a name such as API_KEY, and pass "$API_KEY".',
  );
}
