// The `callers` of the config and of the suite, and the `as` that chooses one.
import { PORT_VARIABLE, takesFreePort } from '../connection/free-port.js';
import type { ServerSpec } from '../connection/model.js';
import { inside, type Located, problemAt, type Source, type SourceLocation } from '../files/source.js';
import { fillText, placeholdersIn, type Variables } from '../json/template.js';
import { isObject, type JsonObject, objectOr, omit } from '../json/value.js';
import type { Problem } from '../problem.js';
import { didYouMean } from '../text/suggest.js';
import { series } from '../text/words.js';
import type { Loading } from './config.js';
import type { Caller } from './model.js';
import { readAuth, readHeaders } from './server.js';
import { ServerKeys } from './server-keys.js';
import { layersOf } from './surroundings.js';
import { testsAndDefaults } from './unused-world.js';

interface Entry {
  caller: Caller;
  location: SourceLocation;
  /** Not yet reported. */
  problems: Problem[];
  /** Its keys that the suite's server cannot take. Not yet reported either. */
  misfits: Problem[];
}

function keysWithoutHttp({ value, location }: Located<JsonObject>): Problem[] {
  const advice =
    'Remove it, or give "server" a "url". To start a server with other credentials, give the test a "server".';
  return ['headers', 'auth']
    .filter((key) => value[key] !== undefined)
    .map((key) =>
      problemAt(inside(location, key), `"${key}" needs a server over HTTP, and this one has no "url".`, advice, 'key'),
    );
}

/** `envFiles` are the layers of `server` that name one, since its variables may hold a caller's token too. */
function readCaller(
  name: string,
  { value, location }: Located<JsonObject>,
  envFiles: Located<JsonObject>[],
  loading: Loading,
): Caller {
  const credentials = omit(value, (key, field) => field === null || (key !== 'headers' && key !== 'auth'));
  const keys = new ServerKeys([...envFiles, { value: credentials, location }], loading);
  const headers = readHeaders(keys);
  return {
    name,
    headers,
    replacedHeaders: Object.keys(objectOr(value.headers)).map((header) => header.toLowerCase()),
    auth: value.auth === null ? null : readAuth(keys),
    identity: {
      clientInfo: isObject(value.clientInfo) ? value.clientInfo : undefined,
      capabilities: isObject(value.capabilities) ? value.capabilities : undefined,
    },
    variables: objectOr(value.variables),
  };
}

/** The names in braces in a caller's `headers` and `auth`. */
export const variablesInCredentials = ({ headers, auth }: Caller): Set<string> =>
  placeholdersIn([headers, Object.values(auth ?? {})]);

export class Callers {
  readonly #entries = new Map<string, Entry>();
  readonly #used = new Set<Caller>();
  readonly #leftToSetup: { name: string; problem: Problem }[] = [];
  readonly #problems: Problem[];
  readonly #server: ServerSpec;

  /** A caller of the suite replaces the config's of that name. */
  constructor(sources: Source[], server: ServerSpec, { secrets, problems }: Loading) {
    this.#problems = problems;
    this.#server = server;
    const envFiles = layersOf<JsonObject>('server', sources).map((layer) => ({
      ...layer,
      value: omit(objectOr(layer.value), (key) => key !== 'envFile'),
    }));
    const isWithoutHttp = !server.http && Boolean(server.process ?? server.inProcess);
    const hasOwnServers = testsAndDefaults(sources).some((test) => test.server !== undefined);
    for (const layer of layersOf('callers', sources)) {
      for (const [name, value] of Object.entries(objectOr(layer.value))) {
        const written = { value: objectOr(value), location: inside(layer.location, name) };
        const misfits = isWithoutHttp ? keysWithoutHttp(written).map(secrets.maskProblem) : [];
        const found: Problem[] = [];
        const caller = readCaller(name, written, envFiles, { override: {}, secrets, problems: found });
        const entry = { caller, location: written.location, problems: found.map(secrets.maskProblem), misfits };
        this.#entries.set(name, entry);
        // A config serves many suites, so what one of its callers lacks matters only where it is used.
        if (layer.location.source !== sources.at(-1)) continue;
        problems.push(...entry.problems.splice(0), ...(hasOwnServers ? [] : misfits.splice(0)));
      }
    }
  }

  /** All of them, or nothing when no test or step runs as one. */
  get inUse(): Caller[] | undefined {
    return this.#used.size > 0 ? [...this.#entries.values()].map(({ caller }) => caller) : undefined;
  }

  get variableNames(): string[] {
    return [...this.#entries.values()].flatMap(({ caller }) => Object.keys(caller.variables));
  }

  /** The caller that `as` names. Gives nothing, with a problem, when there is none. */
  find(written: string, location: SourceLocation, variables: Variables): Caller | undefined {
    const name = fillText(written, variables);
    const entry = this.#entries.get(name);
    if (!entry) {
      this.#problems.push(problemAt(location, `No caller is named ${JSON.stringify(name)}.`, this.#adviceFor(name)));
      return undefined;
    }
    this.#problems.push(...entry.problems.splice(0));
    this.#used.add(entry.caller);
    return entry.caller;
  }

  /** For a test that does not reach a server of its own over HTTP. */
  checkTransport({ name }: Caller): void {
    this.#problems.push(...(this.#entries.get(name) as Entry).misfits.splice(0));
  }

  /** The variables that its credentials take from elsewhere. */
  neededBy(caller: Caller): string[] {
    const isFreePort = (name: string) => name === PORT_VARIABLE && takesFreePort(this.#server);
    return [...variablesInCredentials(caller)].filter(
      (name) => !Object.hasOwn(caller.variables, name) && !isFreePort(name),
    );
  }

  /** A header sent with its braces would be refused, and a test that expects a refusal would pass. */
  checkHeaders(caller: Caller, known: string[]): void {
    const { location } = this.#entries.get(caller.name) as Entry;
    for (const name of this.neededBy(caller).filter((each) => !known.includes(each))) {
      const message = `{{${name}}} in the credentials of ${JSON.stringify(caller.name)} names no variable.`;
      const advice = didYouMean(name, known) ?? 'Add it to "variables", or capture it before the caller is first used.';
      this.#problems.push(problemAt(location, message, advice, 'key'));
    }
  }

  /** `unknown` are the names in a test's braces that have no value. Another caller's must not be compared as text. */
  checkVariables(caller: Caller | undefined, unknown: string[], location: SourceLocation, hasSetup: boolean): void {
    const ofCallers = this.variableNames;
    for (const name of unknown.filter((each) => ofCallers.includes(each))) {
      const lack = caller ? `${JSON.stringify(caller.name)} has none of that name` : 'it has no "as"';
      const advice = caller ? `Add "${name}" to that caller's "variables".` : 'Say with "as" who makes the call.';
      const problem = problemAt(location, `This test uses a caller's variable, {{${name}}}, but ${lack}.`, advice);
      if (hasSetup) this.#leftToSetup.push({ name, problem });
      else this.#problems.push(problem);
    }
  }

  /** Warnings of the callers' variables that a test lacks, and that `setup` has not given either. */
  unfilled(fromSetup: string[]): Problem[] {
    return this.#leftToSetup.flatMap(({ name, problem }) => (fromSetup.includes(name) ? [] : problem));
  }

  #adviceFor(name: string): string {
    const names = [...this.#entries.keys()];
    if (name.includes('{{')) return '"as" takes only a variable of "each" or of the suite\'s "variables".';
    if (names.length === 0) return 'Add it to "callers", in the suite or the config.';
    return didYouMean(name, names) ?? `Use ${series(names)}, or add it to "callers".`;
  }
}
