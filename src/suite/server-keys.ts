// Merges the `server` keys of a client's config, our config, the suite and the command line. A later one wins.

import { dirname, resolve } from 'node:path';
import type { StartInProcess } from '../connection/model.js';
import { inside, type Located, problemAt, type SourceLocation, sourceOfValue } from '../files/source.js';
import type { FieldPart } from '../files/syntax.js';
import { isObject, type Json, type JsonObject, mapFields, omit } from '../json/value.js';
import { nodeOs } from '../libraries.js';
import { InputError, type Problem } from '../problem.js';
import { madeUpCredential } from '../secrets/made-up.js';
import { namesSecret } from '../secrets/names.js';
import type { Secrets } from '../secrets/secrets.js';
import { type ClientEntry, readClientEntry, type ServerLayer } from './client-config.js';
import type { Loading } from './config.js';
import { EditorVariables } from './editor-variables.js';
import { readEnvFile } from './env-file.js';
import { expand, type Scope, withBraces } from './environment.js';

/** What the command line or the API says of the server. */
export interface ServerOverride {
  command?: string[];
  url?: string;
  headers?: Record<string, string>;
  auth?: 'login';
  protocolVersion?: string[];
  inProcess?: StartInProcess;
  /** Under `--fake-apis`, a reference to a credential that is not set is no error. */
  makesUpCredentials?: boolean;
}

export interface ServerKey extends Located {
  folder: string;
}

export const PROCESS_KEYS = ['args', 'cwd', 'env', 'readyPattern'];
export const HTTP_KEYS = ['headers', 'transport', 'auth'];
const ADDRESS_KEYS = ['command', 'url', 'from'];
const MERGED_KEYS = ['env', 'headers'];

export const namesTarget = (value: JsonObject): boolean => ADDRESS_KEYS.some((key) => value[key] !== undefined);

/** The keys of the files that describe another server than the one that the command line or the API names. */
export function keysReplacedBy({ command, url, inProcess }: ServerOverride): string[] {
  if (command?.[0] === undefined && url === undefined && !inProcess) return [];
  return [
    ...ADDRESS_KEYS,
    ...['name', 'args', 'cwd', 'readyPattern', 'transport'],
    ...(command || inProcess ? [] : PROCESS_KEYS),
    ...(url ? [] : HTTP_KEYS),
  ];
}

function withOverride(layers: ServerLayer[], override: ServerOverride): ServerLayer[] {
  const { command, url, headers, auth, protocolVersion } = override;
  const value = omit(
    { command: command?.[0], args: command?.slice(1), url, headers, auth, protocolVersion } as JsonObject,
    (_, field) => field === undefined,
  );
  const replaced = keysReplacedBy(override);
  const kept = layers.map((layer) => ({ ...layer, value: omit(layer.value, (key) => replaced.includes(key)) }));
  const location = { source: sourceOfValue('(command line)', value), path: [] };
  return [...kept, { value, location, folder: process.cwd(), isLiteral: true }];
}

/** The fields of a layer's `env` or `headers` that no layer above it sets. */
function notOverridden(key: string, layer: ServerLayer, above: ServerLayer[]): JsonObject {
  const fold = (name: string) => (key === 'headers' ? name.toLowerCase() : name);
  const taken = above.flatMap(({ value }) => Object.keys(value[key] as JsonObject).map(fold));
  return omit(layer.value[key] as JsonObject, (name) => taken.includes(fold(name)));
}

/** Reads keys from the topmost layer that has them, and expands only those. */
export class ServerKeys {
  readonly fileEnv: Record<string, string> = {};
  /** Paths of the other files that were read. */
  readonly inputs: string[] = [];
  readonly #layers: ServerLayer[];
  readonly problems: Problem[];
  readonly secrets: Secrets;
  readonly #scope: Scope = { env: process.env };
  readonly #makesUpCredentials?: boolean;

  /** Throws an InputError. */
  constructor(written: Located<JsonObject>[], { override, secrets, problems }: Loading) {
    this.problems = problems;
    this.secrets = secrets;
    this.#makesUpCredentials = override.makesUpCredentials;
    const lastNamed = written.findLastIndex(({ value }) => namesTarget(value));
    const own = written
      .slice(Math.max(0, lastNamed))
      .map((layer) => ({ ...layer, folder: dirname(layer.location.source.file) }));
    this.#layers = withOverride(own, override);
    const from = this.get('from');
    const name = this.get('name');
    const entry = from && readClientEntry(this.#path(from), name && String(name.value), (name ?? from).location);
    if (entry) {
      this.#layers.unshift(entry);
      if (entry.variables) this.#scope.env = { ...process.env, ...entry.variables };
      this.#scope.editor = new EditorVariables(entry.location.source.value, entry.folder, this.inputs);
    } else if (name)
      this.refuse(
        name,
        '"name" chooses a server in the file that "from" names.',
        'Add "from", or remove "name".',
        'key',
      );
    this.#readEnvFile();
    if (!entry) return;
    this.#addHeadersOf(entry);
    if (this.#layers.every(({ value }) => value.command === undefined && value.url === undefined)) {
      const message = `The server ${JSON.stringify(entry.location.path.at(-1))} has no "command" and no "url".`;
      throw new InputError(problemAt(entry.location, message, 'Add one of them.', 'key'));
    }
  }

  get(key: string): ServerKey | undefined {
    const layers = this.#layers.filter(({ value }) => value[key] !== undefined);
    const top = layers.at(-1);
    if (!top) return undefined;
    const read = (layer: ServerLayer, value: Json) =>
      layer.isLiteral ? value : this.#expand(value, inside(layer.location, key), key, layer);
    const value = MERGED_KEYS.includes(key)
      ? Object.assign(
          {},
          ...layers.map((layer, index) => read(layer, notOverridden(key, layer, layers.slice(index + 1)))),
        )
      : read(top, top.value[key] as Json);
    return { value, location: inside(top.location, key), folder: top.folder };
  }

  refuse({ location }: ServerKey, message: string, advice?: string, part?: FieldPart): void {
    this.problems.push(problemAt(location, message, advice, part));
  }

  #readEnvFile(): void {
    const envFile = this.get('envFile');
    if (!envFile) return;
    Object.assign(this.fileEnv, readEnvFile(this.#path(envFile), envFile.location, this.problems));
    this.#scope.env = { ...this.#scope.env, ...this.fileEnv };
    this.secrets.addNamed(this.fileEnv);
  }

  /** They go just above the client's own entry, so the suite's headers still win. */
  #addHeadersOf({ headersFor, location, folder }: ClientEntry): void {
    const headers = headersFor?.(this.#scope.env) ?? {};
    if (Object.keys(headers).length > 0) this.#layers.splice(1, 0, { value: { headers }, location, folder });
  }

  #path({ value, folder }: ServerKey): string {
    const path = resolve(
      folder,
      String(value).replace(/^~(?=[/\\])/, () => nodeOs().homedir()),
    );
    this.inputs.push(path);
    return path;
  }

  #expand(value: Json, location: SourceLocation, key: string, layer: ServerLayer): Json {
    if (Array.isArray(value))
      return value.map((item, index) => this.#expand(item, inside(location, index), key, layer));
    if (isObject(value))
      return mapFields(value, (field, name) => this.#expand(field, inside(location, name), key, layer));
    if (typeof value !== 'string') return value;
    const onValue = (name: string, found: string) => {
      if (key === 'headers' || namesSecret(name) || namesSecret(String(location.path.at(-1)))) this.secrets.add(found);
    };
    const text = layer.hasBareVariables ? withBraces(value, this.#scope, key === 'args') : value;
    const mayMakeUp = this.#makesUpCredentials && (key === 'env' || key === 'args');
    const standIn = (name: string) => {
      const meant = [name, String(location.path.at(-1))].find(namesSecret);
      return mayMakeUp && meant ? madeUpCredential(meant) : undefined;
    };
    return expand(text, this.#scope, location, { problems: this.problems, onValue, standIn });
  }
}
