// What `connect` is given, read as a server in its surroundings.
import { sourceOfValue } from '../files/source.js';
import { toJson } from '../json/stringify.js';
import { objectOr } from '../json/value.js';
import { InputError } from '../problem.js';
import type { Secrets } from '../secrets/secrets.js';
import { loadServer } from '../suite/load.js';
import type { Surroundings } from '../suite/model.js';
import { type FetchServer, type InProcessServer, isServer, type ServerConfig } from './server-config.js';

export type ServerToConnect = ServerConfig | InProcessServer | FetchServer | string;

const START_KEYS = ['command', 'args', 'cwd', 'env', 'envFile', 'readyPattern', 'from', 'name'];

function refuse(message: string, mend: string): never {
  throw new InputError({ message, mend });
}

function loadKeys(keys: object, secrets: Secrets): Promise<Surroundings> {
  const value = objectOr(toJson(keys));
  // A "name" with no "from" marks a config of MCP Aegis.
  const config = sourceOfValue('(server)', value.name && !value.from ? value : { server: value });
  return loadServer({ secrets, config });
}

async function loadObject(server: InProcessServer, secrets: Secrets): Promise<Surroundings> {
  const { starterFor } = await import('./in-process/start.js');
  const override = { inProcess: starterFor(() => server) };
  return loadServer({ secrets, config: sourceOfValue('(server)', {}), override });
}

async function loadHandler({ fetch, ...keys }: FetchServer & ServerConfig, secrets: Secrets): Promise<Surroundings> {
  if (typeof fetch !== 'function')
    refuse('"fetch" must be a function.', 'Give one that takes a Request and returns a Response.');
  if (keys.url === undefined)
    refuse('"fetch" needs "url".', "Write { url: 'http://localhost/mcp', fetch }, with the path that it serves.");
  const startKey = START_KEYS.find((key) => Reflect.get(keys, key) !== undefined);
  if (startKey) refuse(`"${startKey}" needs a process, and "fetch" runs in this one.`, 'Remove one of them.');
  if (keys.auth !== undefined)
    refuse(
      '"auth" cannot be used with "fetch", since signing in would reach the network.',
      'Put a token in "headers".',
    );
  const { fetchCarrier } = await import('./in-process/fetch-carrier.js');
  const surroundings = await loadKeys(keys, secrets);
  const { server } = surroundings;
  const http = server.http && { ...server.http, carrier: () => fetchCarrier(fetch) };
  return { ...surroundings, server: { ...server, http } };
}

/** Throws an InputError. */
export function loadTarget(target: ServerToConnect | undefined, secrets: Secrets): Promise<Surroundings> {
  if (target === undefined || typeof target === 'string') return loadServer({ secrets, config: target });
  if (isServer(target)) return loadObject(target, secrets);
  const given: object = Object(target);
  if (typeof given === 'function' || 'then' in given)
    refuse('A function or a promise is not a server.', 'Give the server itself: connect(await createServer()).');
  return 'fetch' in given ? loadHandler(given as FetchServer, secrets) : loadKeys(given, secrets);
}
