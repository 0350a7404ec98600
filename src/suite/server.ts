import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { ClientCredentials, HttpSpec, ProcessSpec, ServerSpec } from '../connection/model.js';
import { HANDSHAKE_REVISIONS, STATELESS_REVISION } from '../connection/revisions.js';
import { type Located, problemAt, type SourceLocation } from '../files/source.js';
import { preview } from '../json/preview.js';
import { arrayOr, type Json, type JsonObject, objectOr } from '../json/value.js';
import { nodeCrypto } from '../libraries.js';
import { caughtProblems, messageOf, type Problem } from '../problem.js';
import { isCredential, namesSecretHeader } from '../secrets/names.js';
import type { Secrets } from '../secrets/secrets.js';
import { isHttpUrl, isValidHeader } from '../text/http.js';
import { DURATION_FORMS, parseDuration, parseSize, SIZE_FORMS } from '../text/quantity.js';
import { Pattern } from '../text/regex.js';
import { didYouMean } from '../text/suggest.js';
import { series } from '../text/words.js';
import type { Loading } from './config.js';
import { HTTP_KEYS, PROCESS_KEYS, type ServerKey, ServerKeys } from './server-keys.js';

export const SERVER_DEFAULTS = { startupTimeout: 30_000, maxReplySize: 256 * 2 ** 20 };

const AMOUNTS = {
  startupTimeout: { parse: parseDuration, most: Infinity, forms: DURATION_FORMS },
  // A reply is one string, and V8 has none longer.
  maxReplySize: { parse: parseSize, most: 500 * 2 ** 20, forms: `${SIZE_FORMS} The most is 500MB.` },
};
const REVISIONS = [STATELESS_REVISION, ...HANDSHAKE_REVISIONS];
const TRANSPORTS = ['streamable-http', 'sse'] as const;

export interface ReadServer {
  server: ServerSpec;
  revisions: (string | undefined)[];
  inputs: string[];
}

const asStrings = (value: Json | undefined) =>
  Object.fromEntries(
    Object.entries(objectOr(value)).flatMap(([name, field]) => (field === null ? [] : [[name, String(field)]])),
  );

/** A value that still has `${` names an unset variable, which has been reported already. */
const isUnexpanded = ({ value }: ServerKey) => String(value).includes('${');

function oneOf<Word extends string>(keys: ServerKeys, key: ServerKey, value: Json, words: readonly Word[]): Word {
  if (!words.includes(value as Word) && !isUnexpanded(key)) {
    const message = `"${key.location.path.at(-1)}" must be ${series(words)}, not ${preview(value)}.`;
    keys.refuse(key, message, didYouMean(String(value), words));
  }
  return value as Word;
}

export function checkReadyPattern(pattern: string, location: SourceLocation, problems: Problem[]): void {
  try {
    new Pattern(pattern);
  } catch (error) {
    problems.push(problemAt(location, `"readyPattern" is not a valid regex. ${messageOf(error)}.`));
  }
}

function readEnv(keys: ServerKeys): Record<string, string> {
  const env = { ...keys.fileEnv, ...asStrings(keys.get('env')?.value) };
  keys.secrets.addNamed(env);
  return env;
}

function readProcess(keys: ServerKeys, command: ServerKey): ProcessSpec {
  const cwd = keys.get('cwd');
  const ready = keys.get('readyPattern');
  if (ready) checkReadyPattern(String(ready.value), ready.location, keys.problems);
  const env = readEnv(keys);
  const args = arrayOr(keys.get('args')?.value).map(String);
  const program = String(command.value);
  keys.secrets.addFromArguments([program, ...args]);
  const beside = resolve(command.folder, program);
  return {
    command: cwd && /^\.\.?[/\\]/.test(program) && existsSync(beside) ? beside : program,
    args,
    cwd: cwd ? resolve(cwd.folder, String(cwd.value)) : command.folder,
    cwdAsWritten: cwd && String(cwd.value).includes('{{') ? { folder: cwd.folder, path: String(cwd.value) } : undefined,
    env,
    readyPattern: ready && String(ready.value),
  };
}

export function addHeaderSecrets(headers: Record<string, string>, secrets: Secrets): void {
  for (const [name, value] of Object.entries(headers)) {
    if (namesSecretHeader(name))
      secrets.add(value.trim(), isCredential(name, value) ? `the header ${name}` : undefined);
    secrets.addFromText(value);
  }
}

export function readHeaders(keys: ServerKeys): Record<string, string> {
  const key = keys.get('headers');
  if (!key) return {};
  const written = asStrings(key.value);
  addHeaderSecrets(written, keys.secrets);
  const headers = Object.fromEntries(
    Object.entries(written).map(([name, value]) => [name.toLowerCase(), value.trim()]),
  );
  for (const [name, value] of Object.entries(headers)) {
    if (isValidHeader(name, value)) continue;
    const message = `The header ${JSON.stringify(name)} holds a character that HTTP does not allow.`;
    keys.refuse(key, message, 'Look for a line break in its value.');
  }
  return headers;
}

function isPrivateKey(pem: string): boolean {
  try {
    nodeCrypto().createPrivateKey(pem);
    return true;
  } catch {
    return false;
  }
}

export function readAuth(keys: ServerKeys): HttpSpec['auth'] {
  const key = keys.get('auth');
  if (!key) return undefined;
  const refuse = (message: string, advice: string) => keys.refuse(key, message, advice, 'key');
  if (typeof key.value === 'string') {
    // The value is not quoted, since it may be a token.
    if (key.value !== 'login' && !isUnexpanded(key))
      refuse('"auth" must be "login", or an object with client credentials.', 'A fixed token goes in "headers".');
    return 'login';
  }
  const auth = key.value as unknown as ClientCredentials;
  const { clientSecret, privateKey, algorithm } = auth;
  if (clientSecret && !clientSecret.startsWith('${')) keys.secrets.add(clientSecret, 'the OAuth client secret');
  if (privateKey && !privateKey.startsWith('${')) {
    keys.secrets.add(privateKey, 'the OAuth private key');
    const advice = 'Give the text of a PEM file that has no passphrase, with its line breaks.';
    if (!isPrivateKey(privateKey)) refuse('"privateKey" is not a private key that can be read.', advice);
  }
  if ((clientSecret === undefined) === (privateKey === undefined))
    refuse('"auth" needs "clientSecret" or "privateKey".', 'Give exactly one of them.');
  if (algorithm && !privateKey) refuse('"algorithm" does nothing without "privateKey".', 'Add that, or remove this.');
  return auth;
}

function readHttp(keys: ServerKeys, url: ServerKey): HttpSpec {
  const text = String(url.value);
  keys.secrets.addFromText(text);
  if (isHttpUrl(text)) keys.secrets.addFromUrl(text);
  else if (!isUnexpanded(url) && !text.includes('{{'))
    keys.refuse(url, `${preview(text)} is not an HTTP URL.`, 'Write it as http://127.0.0.1:3000/mcp.');
  const headers = readHeaders(keys);
  const transport = keys.get('transport');
  const auth = readAuth(keys);
  return { url: text, headers, auth, transport: transport && oneOf(keys, transport, transport.value, TRANSPORTS) };
}

function readAmount(keys: ServerKeys, name: keyof typeof AMOUNTS): number {
  const { parse, most, forms } = AMOUNTS[name];
  const key = keys.get(name);
  const amount = parse(key?.value);
  if (key && !isUnexpanded(key) && !(amount && amount <= most))
    keys.refuse(key, `"${name}" cannot be ${preview(key.value)}.`, forms);
  return amount ?? SERVER_DEFAULTS[name];
}

/** Reports each of `names` that is set, since it needs the key `missing`. */
function refuseKeys(keys: ServerKeys, names: string[], missing: string): void {
  for (const name of names) {
    const key = keys.get(name);
    if (key) keys.refuse(key, `"${name}" does nothing without "${missing}".`, 'Add that, or remove this.', 'key');
  }
}

/** `layers` are the `server` of the config and of the suite. Gives nothing when none of them names a server. */
export function readServer(layers: Located<JsonObject>[], loading: Loading): ReadServer | undefined {
  let keys: ServerKeys;
  try {
    keys = new ServerKeys(layers, loading);
  } catch (error) {
    loading.problems.push(...caughtProblems(error));
    return undefined;
  }
  const [command, url, version] = [keys.get('command'), keys.get('url'), keys.get('protocolVersion')];
  const start = loading.override.inProcess;
  if (!command && !url && !start) return undefined;
  if (!command && !start) refuseKeys(keys, PROCESS_KEYS, 'command');
  if (!url) refuseKeys(keys, HTTP_KEYS, 'url');
  return {
    server: {
      process: command && readProcess(keys, command),
      http: url && readHttp(keys, url),
      inProcess: start && { start, env: readEnv(keys) },
      startupTimeout: readAmount(keys, 'startupTimeout'),
      maxReplySize: readAmount(keys, 'maxReplySize'),
    },
    revisions: version ? [version.value].flat().map((each) => oneOf(keys, version, each, REVISIONS)) : [undefined],
    inputs: keys.inputs,
  };
}

/** For a command that speaks to the server once, whatever the number of its revisions. */
export const onFirstRevision = ({ server, revisions }: Omit<ReadServer, 'inputs'>): ServerSpec => ({
  ...server,
  protocolVersion: revisions[0],
});
