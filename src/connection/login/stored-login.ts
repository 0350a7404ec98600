import { InputError } from '../../problem.js';
import type { Secrets } from '../../secrets/secrets.js';
import { loginCommand, oauthReason, showUrl } from '../http/faults.js';
import type { TokenSource } from '../http/oauth.js';
import { ServerFailure } from '../model.js';
import { challengeIn, splitScopes } from '../oauth/challenge.js';
import { isDeadGrant, refreshTokens } from '../oauth/tokens.js';
import { LOCK_EXPIRES_MS, type Login, readLogin, saveLogin, withLoginLock } from './store.js';

const REFRESH_MS = LOCK_EXPIRES_MS - 5000;

/** For one request: the token at hand, one that another suite has saved, and a fresh one. */
const MOST_TRIES = 3;

/** The tokens that `mcp-jest login` stored, for one connection. Its methods reject with a ServerFailure. */
export class StoredLogin implements TokenSource {
  readonly #url: string;
  readonly #secrets: Secrets;
  #login?: Login;
  /** The last access token that this connection got by a refresh of its own. */
  #refreshed?: string;

  constructor(url: string, secrets: Secrets) {
    this.#url = url;
    this.#secrets = secrets;
  }

  async currentToken(): Promise<string> {
    this.#login ??= this.#read();
    const { accessToken, refreshToken, expiresAt = Infinity } = this.#login;
    if (refreshToken && expiresAt <= Date.now()) await this.#replace(accessToken);
    return this.#login.accessToken;
  }

  async renew(refusal: Response, sentToken: string | undefined, tries: number): Promise<boolean> {
    const { scope, error } = challengeIn(refusal);
    if (error === 'insufficient_scope') throw this.#lacksScope(scope);
    if (refusal.status !== 401) return false;
    if (tries >= MOST_TRIES || (tries > 1 && sentToken === this.#refreshed))
      throw this.#needsLogin(`${showUrl(this.#url)} refused a new token of the login (HTTP 401).`);
    await this.#replace(sentToken);
    return true;
  }

  #needsLogin(message: string, flags: string[] = [], status = 401): ServerFailure {
    return new ServerFailure({ message, mend: `Log in: ${loginCommand(this.#url, flags)}`, status });
  }

  #lacksScope(needed: string | undefined): ServerFailure {
    const scopes = new Set([this.#login?.scope, needed].flatMap((scope) => splitScopes(scope)));
    const message = `${showUrl(this.#url)} wants ${needed ? `the scope "${needed}"` : 'a scope that it does not name'}, and refused the login.`;
    return this.#needsLogin(message, needed ? ['--scope', [...scopes].join(' ')] : [], 403);
  }

  #read(): Login {
    let login: Login | undefined;
    try {
      login = readLogin(this.#url, this.#secrets);
    } catch (error) {
      throw asFault(error);
    }
    if (!login) throw this.#needsLogin(`You are not logged in to ${showUrl(this.#url)}.`);
    return login;
  }

  /** Takes the token that another suite or process has saved meanwhile, or else refreshes. */
  async #replace(staleToken: string | undefined): Promise<void> {
    this.#login = await withLoginLock(this.#url, () => {
      const stored = this.#read();
      const { accessToken, refreshToken, expiresAt = Infinity } = stored;
      const isUsable = accessToken !== staleToken && (expiresAt > Date.now() || !refreshToken);
      return isUsable ? stored : this.#refresh(stored);
    }).catch((error) => Promise.reject(asFault(error)));
  }

  async #refresh(login: Login): Promise<Login> {
    const { client, refreshToken, scope } = login;
    if (!refreshToken) throw this.#needsLogin(`The login to ${showUrl(this.#url)} has expired, or was withdrawn.`);
    const request = { provider: login, client, secrets: this.#secrets, signal: AbortSignal.timeout(REFRESH_MS) };
    const issued = await refreshTokens(request, refreshToken, scope).catch((error) => {
      // This refresh token will never work, so the other suites need not try it.
      if (isDeadGrant(error)) saveLogin(this.#url, { ...login, refreshToken: undefined });
      throw this.#needsLogin(`The login to ${showUrl(this.#url)} could not be refreshed (${oauthReason(error)}).`);
    });
    const renewed = { ...login, ...issued };
    saveLogin(this.#url, renewed);
    this.#refreshed = renewed.accessToken;
    return renewed;
  }
}

function asFault(error: unknown): unknown {
  const [problem] = error instanceof InputError ? error.problems : [];
  if (!problem) return error;
  return new ServerFailure({ message: `${problem.file}: ${problem.message}`, mend: problem.mend, status: 401 });
}
