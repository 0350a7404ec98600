import type { ServerSpec } from '../connection/model.js';
import { problemAt, type Source } from '../files/source.js';
import { child, isObject, type JsonObject, objectOr } from '../json/value.js';
import type { Problem } from '../problem.js';
import type { Secrets } from '../secrets/secrets.js';
import { type ReadServer, readServer } from './server.js';
import { namesTarget, type ServerOverride } from './server-keys.js';
import { hasShapeProblem } from './shape.js';
import { layersOf } from './surroundings.js';

export const CONFIG_NAME = 'mcp-jest.config.json';

const NO_SERVER_ADVICE = `Add "server" to the suite or to ${CONFIG_NAME}, or name it on the command line: "-- node server.js", or --url.`;

/** What the loading of all files has in common. */
export interface Loading {
  override: ServerOverride;
  secrets: Secrets;
  problems: Problem[];
}

export interface Config {
  file: string;
  /** The keys of a native config. A suite's own keys override them. */
  shared?: Source;
  /** A server that another tool's config describes in its own terms. */
  server?: ServerSpec;
  warnings?: Problem[];
}

/** The files whose keys count. Those of the later one win. */
export const sourcesOf = (config: Config | undefined, suite: Source | undefined): Source[] =>
  [config?.shared, suite].filter((source) => source !== undefined);

/** The server of a suite, or with no suite that of the config and the command line. */
export function serverFor(
  suite: Source | undefined,
  config: Config | undefined,
  { override, secrets, problems }: Loading,
): ReadServer | undefined {
  const sources = sourcesOf(config, suite);
  const layers = layersOf<JsonObject>('server', sources).filter(({ value }) => isObject(value));
  const isNamed = override.command || override.url || layers.some(({ value }) => namesTarget(value));
  if (config?.server && !isNamed && !override.inProcess)
    return { server: config.server, revisions: override.protocolVersion ?? [undefined], inputs: [] };
  const found: Problem[] = [];
  const read = readServer(layers, { override, secrets, problems: found });
  // A message may quote a value with its variables put in.
  problems.push(...found.map(secrets.maskProblem));
  // Another tool's config is replaced too, but what it puts in the environment is still needed.
  if (read?.server.inProcess && !isNamed) Object.assign(read.server.inProcess.env, config?.server?.process?.env);
  const isReported =
    found.length > 0 || sources.some(({ value }) => hasShapeProblem(objectOr(child(value, 'server') ?? value)));
  if (!read && !isReported) {
    const location = layers.at(-1)?.location ?? (suite && { source: suite, path: [] });
    const message = layers.length > 0 ? '"server" needs "command", "url" or "from".' : 'No server is named.';
    problems.push(
      location
        ? problemAt(location, message, NO_SERVER_ADVICE, 'key')
        : { message, mend: NO_SERVER_ADVICE.replace('the suite or to ', '') },
    );
  }
  return read;
}
