// The tokens of each login, in a file that only the user can read. Each server has its own, so logins never collide.
import { chmodSync, existsSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { atExit } from '../../at-exit.js';
import { pause } from '../../deadline.js';
import { readText } from '../../files/read.js';
import { tryParseJson } from '../../json/parse.js';
import { child, descend, isString, type Json } from '../../json/value.js';
import { nodeOs } from '../../libraries.js';
import { codeOf, InputError, messageOf } from '../../problem.js';
import type { Secrets } from '../../secrets/secrets.js';
import { sha256 } from '../../text/hash.js';
import { loginAddress, loginCommand, showUrl } from '../http/faults.js';
import { addClientSecret, type OAuthClient } from '../oauth/client.js';
import type { Provider } from '../oauth/metadata.js';
import type { Tokens } from '../oauth/tokens.js';
import type { RedirectAddress } from './redirect.js';

const VERSION = 1;
const LOCK_POLL_MS = 25;
/** Work under the lock must end sooner. An older lock was left by a process that died. */
export const LOCK_EXPIRES_MS = 20_000;

/** The provider is as it was found at login. The refresh token goes to no other. */
export interface Login extends Tokens, Provider {
  client: OAuthClient;
  /** Present when the user gave the client, which the next login then uses again with the same redirect. */
  given?: RedirectAddress;
}

function addLoginSecrets({ accessToken, refreshToken, client }: Login, secrets: Secrets): void {
  for (const token of [accessToken, refreshToken]) if (token) secrets.add(token, 'an OAuth token');
  addClientSecret(client, secrets);
}

function stateFolder(): string {
  const { XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  // A relative folder would be inside the project.
  const named = [XDG_STATE_HOME, process.platform === 'win32' ? LOCALAPPDATA : undefined].find(
    (folder) => folder && isAbsolute(folder),
  );
  return named ?? join(nodeOs().homedir(), '.local', 'state');
}

export function loginFile(url: string): string {
  const name = sha256(loginAddress(url)).slice(0, 32);
  return join(stateFolder(), 'mcp-jest', 'logins', `${name}.json`);
}

function isLoginFor(url: string, stored: Json | undefined): boolean {
  const required = [child(stored, 'accessToken'), child(stored, 'issuer'), descend(stored, 'client', 'client_id')];
  const optional = [child(stored, 'refreshToken'), child(stored, 'scope'), descend(stored, 'client', 'client_secret')];
  return (
    child(stored, 'version') === VERSION &&
    child(stored, 'server') === showUrl(url) &&
    required.every(isString) &&
    optional.every((field) => field === undefined || isString(field))
  );
}

/** Throws an InputError, which never quotes the file. */
export function readLogin(url: string, secrets: Secrets): Login | undefined {
  const file = loginFile(url);
  if (!existsSync(file)) return undefined;
  const stored = tryParseJson(readText(file).text);
  if (!isLoginFor(url, stored)) {
    const isNewer = Number(child(stored, 'version')) > VERSION;
    const message = isNewer ? 'This login was saved by a newer mcp-jest.' : 'This login is damaged.';
    throw new InputError({ file, message, mend: `Log in again: ${loginCommand(url)}` });
  }
  const login = stored as unknown as Login;
  addLoginSecrets(login, secrets);
  return login;
}

const cannotWrite = (file: string, error: unknown) =>
  new InputError({
    file,
    message: `The login cannot be changed (${messageOf(error)}).`,
    mend: 'Check the folder and its permissions, or name another in XDG_STATE_HOME.',
  });

/** Call it under the lock. Unlike `writeAtomically`, it never lets another user read the file. Throws an InputError. */
export function saveLogin(url: string, login: Login): void {
  const file = loginFile(url);
  const draft = `${file}.tmp`;
  const text = `${JSON.stringify({ version: VERSION, server: showUrl(url), ...login }, null, 2)}\n`;
  try {
    rmSync(draft, { force: true });
    writeFileSync(draft, text, { mode: 0o600, flag: 'wx' });
    renameSync(draft, file);
  } catch (error) {
    throw cannotWrite(file, error);
  }
}

/** Call it under the lock. */
export const removeLogin = (url: string): void => rmSync(loginFile(url), { force: true });

function tryToLock(lock: string): boolean {
  mkdirSync(dirname(lock), { recursive: true, mode: 0o700 });
  chmodSync(dirname(lock), 0o700);
  try {
    writeFileSync(lock, '', { mode: 0o600, flag: 'wx' });
    return true;
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
    const held = statSync(lock, { throwIfNoEntry: false });
    if (held && Math.abs(Date.now() - held.mtimeMs) > LOCK_EXPIRES_MS) rmSync(lock, { force: true });
    return false;
  }
}

/** Suites and processes take turns to change a login, because a refresh token may work only once. */
export async function withLoginLock<Result>(url: string, work: () => Result | Promise<Result>): Promise<Result> {
  const file = loginFile(url);
  const lock = `${file}.lock`;
  try {
    while (!tryToLock(lock)) await pause(LOCK_POLL_MS);
  } catch (error) {
    throw cannotWrite(file, error);
  }
  const unlock = () => rmSync(lock, { force: true });
  const callOff = atExit(unlock);
  try {
    return await work();
  } finally {
    callOff();
    unlock();
  }
}
