// Puts made-up values in the place of the real credentials in a server's environment and arguments.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { HttpSpec } from '../../../connection/model.js';
import { credentialsIn, replaceCredentials, withoutScheme } from '../../../secrets/credentials.js';
import { madeUpCredential, madeUpCredentialsIn } from '../../../secrets/made-up.js';
import { isDistinctive, namesOrdinaryData } from '../../../secrets/names.js';
import { replaceSpans } from '../../../text/spans.js';
import { namesCredential } from './values.js';

const SWITCH = /^(true|false|yes|no|on|off|none|basic|bearer|oauth2?|\d{0,3})$/i;
/** A database is not faked, so its password has to stay. */
const DATABASE_ADDRESS = /^(--?[\w-]+=)?(jdbc:|(?!https?:|wss?:)[a-z][\w+]*:\/\/)|@(tcp|unix)\(|\b(dbname|database)=/i;

export class Disguise {
  /** The made-up value for each real one, the longest first. */
  readonly #swaps: [real: string, madeUp: string][];
  readonly #login: string;

  /** `http` is how we log in to the server. It must still know those credentials when it sees them. */
  constructor(
    env: NodeJS.ProcessEnv,
    private readonly cwd: string,
    http?: Partial<HttpSpec>,
  ) {
    const auth = typeof http?.auth === 'object' ? http.auth.clientSecret : '';
    this.#login = [http?.url, auth, ...Object.values(http?.headers ?? {})].join('\n');
    this.#swaps = Object.entries(env)
      .filter(([name, value = '']) => this.isCredential(name, value) && isDistinctive(value))
      .map(([name, value = '']): [string, string] => [withoutScheme(value), madeUpCredential(name)])
      .filter(([real]) => madeUpCredentialsIn(real).length === 0)
      .sort(([a], [b]) => b.length - a.length);
  }

  /** Whether the variable as a whole is a credential for an API. */
  isCredential(name: string, value: string): boolean {
    const isFile = /[./\\]/.test(value) && existsSync(resolve(this.cwd, value));
    const isAddress = /^[a-z][\w+]*:\/\//.test(value);
    return namesCredential(name) && !SWITCH.test(value) && !isFile && !isAddress && !this.isLogin(value);
  }

  isLogin(value: string): boolean {
    const token = withoutScheme(value);
    return this.#login.split(/[\s?&=]/).includes(token) || (isDistinctive(token) && this.#login.includes(token));
  }

  variable(name: string, value: string): string {
    if (this.isCredential(name, value)) {
      if (madeUpCredentialsIn(value).length > 0) return this.#swapped(value);
      return value.slice(0, value.length - withoutScheme(value).length) + madeUpCredential(name);
    }
    if (DATABASE_ADDRESS.test(value)) return value;
    const text = this.#swapped(value);
    return replaceSpans(text, credentialsIn(text), (real, found) => this.#inPlaceOf(real, found.name, name));
  }

  words(args: string[]): string[] {
    const swapped = args.map((word) => this.#swapped(word));
    return replaceCredentials(swapped, (real, { name }) => this.#inPlaceOf(real, name)).map((word, index) =>
      DATABASE_ADDRESS.test(args[index] as string) ? (args[index] as string) : word,
    );
  }

  #inPlaceOf(real: string, label: string, name = label): string {
    const isFile = /[./\\]/.test(real) && existsSync(resolve(this.cwd, real));
    return isFile || this.isLogin(real) || namesOrdinaryData(label) ? real : madeUpCredential(name);
  }

  #swapped(text: string): string {
    return this.#swaps.reduce((each, [real, madeUp]) => each.replaceAll(real, madeUp), text);
  }
}
