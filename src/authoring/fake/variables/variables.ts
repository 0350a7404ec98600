// The environment of a server under `--fake-apis`: no real credential, and a made-up value for all that it asks for.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { HttpSpec, ProcessSpec } from '../../../connection/model.js';
import { sourceOfValue } from '../../../files/source.js';
import { stringifyJson } from '../../../json/stringify.js';
import { madeUpCredentialsIn } from '../../../secrets/made-up.js';
import { readEnvFile } from '../../../suite/env-file.js';
import type { Suite } from '../../../suite/model.js';
import type { SeenRequest } from '../../../world/upstreams/request.js';
import { Disguise } from './disguise.js';
import { formFor, settingsNamedIn, variablesNamedIn, wantsDigits } from './refusal.js';
import { changesWhatRuns, type Form, namesCredential, valueFor } from './values.js';

/** Each costs a start of the server. */
const MOST_CHANGES = 24;
const DIGITS = '1234567';

/** Libraries such as dotenv load this file, but leave a variable alone that is set already. */
function dotenvIn(folder: string): Record<string, string> {
  const file = join(folder, '.env');
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return {};
  return readEnvFile(file, { source: sourceOfValue(file, {}), path: [] }, []);
}

/** A CLIENT_SECRET is of no use without its CLIENT_ID. */
const isIdOfSecret = (name: string, names: string[]) =>
  name.endsWith('_ID') && names.includes(name.replace(/ID$/, 'SECRET'));

export class MadeUpVariables {
  /** Those that the server has used or asked for, with their values. They are written down. */
  readonly needed = new Map<string, string>();
  /** The credentials that the user has, with the values that the server got for them. */
  readonly #replaced = new Map<string, string>();
  readonly #forms = new Map<string, Form>();
  /** Those with which the server does worse than without. */
  readonly #unwanted = new Set<string>();
  /** What the latest server was started with. */
  #given: NodeJS.ProcessEnv = {};
  #changes = 0;
  /** The server started without it. It is taken back if the server does not start with it. */
  #onTrial?: string;

  /** While exploring, a server is offered all of the user's credentials, made up. Later it gets only those that it needs. */
  disguise(spec: ProcessSpec, http: HttpSpec | undefined, isExploring: boolean): ProcessSpec {
    const inFile = dotenvIn(spec.cwd);
    const real = { ...inFile, ...process.env, ...spec.env };
    const disguise = new Disguise(real, spec.cwd, http);
    const env = { ...spec.env };
    for (const [name, value = ''] of Object.entries(real)) {
      const isCredential = disguise.isCredential(name, value);
      if (!isCredential && changesWhatRuns(name)) continue;
      const madeUp = disguise.variable(name, value);
      if (madeUpCredentialsIn(madeUp).length === 0) continue;
      this.#replaced.set(name, madeUp);
      if (name in spec.env && !this.needed.has(name)) this.needed.set(name, madeUp);
      env[name] = isExploring || !isCredential || name in inFile ? madeUp : undefined;
    }
    Object.assign(env, Object.fromEntries(this.needed));
    this.#given = { ...inFile, ...process.env, ...env };
    return { ...spec, env, args: disguise.words(spec.args) };
  }

  noteRequest({ path, query, headers, body }: SeenRequest): void {
    const basic = Buffer.from(/^Basic (.*)/i.exec(headers.authorization ?? '')?.[1] ?? '', 'base64');
    const sent = madeUpCredentialsIn(stringifyJson([path, query, headers, body, basic.toString()]));
    for (const [name, value] of this.#replaced)
      if (madeUpCredentialsIn(value).some((each) => sent.includes(each))) this.#keep(name);
  }

  /** For a server that runs. Says whether the next one gets a credential that this one looked for in vain. */
  takeSuccess(reads: string[]): boolean {
    this.#onTrial = this.#takeReads(reads);
    return this.#onTrial !== undefined;
  }

  /** Says whether another start is worth trying. */
  takeFailedStart(stderr: string, reads: string[]): boolean {
    if (this.takeRefusal(stderr, reads, true)) return true;
    if (this.#onTrial === undefined) return this.#takeReads(reads) !== undefined || this.#keepAll();
    this.needed.delete(this.#onTrial);
    this.#unwanted.add(this.#onTrial);
    this.#onTrial = undefined;
    return true;
  }

  /** Says whether the next server gets something new. `reads` are the names that this one has read. */
  takeRefusal(text: string, reads: string[], isAboutSettings: boolean): boolean {
    const asVariable = (field: string) => reads.find((name) => `_${name}`.endsWith(`_${field}`)) ?? field;
    const all = [...variablesNamedIn(text), ...(isAboutSettings ? settingsNamedIn(text).map(asVariable) : [])];
    const names = [...new Set(all)];
    for (const name of names) if (!changesWhatRuns(name)) this.#keep(name);
    const ids = names.filter((name) => this.needed.has(name) && !namesCredential(name) && wantsDigits(name, text));
    if (ids.filter((name) => this.#set(name, DIGITS)).length > 0) return true;
    const credentials = names.filter(namesCredential);
    // A text often mentions optional settings too, so those wait until the credentials have not been enough.
    if (credentials.filter((name) => this.#add(name)).length > 0) return true;
    const meant = credentials.length > 0 ? credentials : [...this.needed.keys()].filter(namesCredential);
    if (meant.filter((name) => this.#reshape(name, formFor(name, text, meant.length === 1))).length > 0) return true;
    return names.filter((name) => this.#add(name)).length > 0;
  }

  /** Makes up the first credential that the server did not find, and gives its name. */
  #takeReads(names: string[]): string | undefined {
    for (const name of names) if (!changesWhatRuns(name)) this.#keep(name);
    // One at a time, since a server that has found a key often looks for no other.
    return names.find(
      (name) => (namesCredential(name) || isIdOfSecret(name, names)) && !this.#unwanted.has(name) && this.#add(name),
    );
  }

  /** For a server that starts with the user's credentials made up, and not without them, and does not say why. */
  #keepAll(): boolean {
    const names = [...this.#replaced.keys()].filter((name) => !this.#given[name] && !changesWhatRuns(name));
    return names.filter((name) => this.#add(name)).length > 0;
  }

  #keep(name: string): void {
    const value = this.#replaced.get(name);
    if (value !== undefined && this.#given[name] && !this.needed.has(name)) this.needed.set(name, value);
  }

  #add(name: string): boolean {
    return !this.#given[name] && this.#set(name, valueFor(name) && (this.#replaced.get(name) ?? valueFor(name)));
  }

  #reshape(name: string, form: Form): boolean {
    if (!this.needed.has(name) || Object.keys(form).length === 0) return false;
    // Where a text offers several prefixes, the first one stays.
    this.#forms.set(name, { ...form, ...this.#forms.get(name) });
    return this.#set(name, valueFor(name, this.#forms.get(name)));
  }

  #set(name: string, value: string | undefined): boolean {
    if (value === undefined || value === this.needed.get(name) || this.#changes >= MOST_CHANGES) return false;
    this.#changes++;
    this.needed.set(name, value);
    return true;
  }
}

/** The suite as it runs for someone who has none of the user's credentials. */
export const withoutKeys = (suite: Suite): Suite => ({
  ...suite,
  disguise: (spec, http) => new MadeUpVariables().disguise(spec, http, false),
});
