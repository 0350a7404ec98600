// A test's own `server`, which changes part of the suite's, and `"expectError": "startup"`.
import type { ServerSpec } from '../connection/model.js';
import { inside, type Located, problemAt, type Source, type SourceLocation, sourceOfValue } from '../files/source.js';
import { fillText, placeholdersIn, type Variables } from '../json/template.js';
import { isObject, isString, type Json, type JsonObject, mapFields, objectOr, omit } from '../json/value.js';
import type { Problem } from '../problem.js';
import type { Config, Loading } from './config.js';
import type { Caller, OwnServer, Test } from './model.js';
import type { TestKey } from './schemas.js';
import { readServer } from './server.js';
import { keysReplacedBy, namesTarget, PROCESS_KEYS, type ServerOverride } from './server-keys.js';
import { checkServerVariables, type DeclaredNames } from './server-variables.js';
import { layersOf, valuesOf } from './surroundings.js';
import type { TestKeys } from './test-keys.js';
import { CALL_KEYS, typeOf } from './test-types.js';
import { testsAndDefaults } from './unused-world.js';

/** All that has a meaning when no call is made. */
const STARTUP_KEYS: string[] = [
  'name',
  'description',
  'server',
  'stderr',
  'each',
  'tags',
  'skip',
  'only',
  'timeout',
] satisfies TestKey[];
/** They describe the call, so they may stand in such a test, and are not used. */
const UNUSED_KEYS: string[] = [...CALL_KEYS, 'type', 'as', 'expectError', 'validateOutput', 'allowSecrets'];

const NOT_STARTED = 'mcp-jest does not start this server, which has only a URL';
const ADD_COMMAND = `Add "command" to the suite's "server", so that it runs here.`;

export interface OwnServerContext extends Omit<DeclaredNames, 'hasWorld'> {
  /** The suite's. */
  server: ServerSpec;
  sources: Source[];
  config?: Config;
  loading: Loading;
  warnings: Problem[];
  /** Gets the paths of the files that are read. */
  inputs: string[];
}

/** The keys of a test as they apply, and how to give it its server. */
export interface OwnServerKeys {
  keys: TestKeys;
  /** `row` has the variables of the test's caller too. */
  addServer(test: Test, row?: JsonObject, caller?: Caller): void;
}

function fillTexts(value: Json, variables: Variables): Json {
  if (Array.isArray(value)) return value.map((item) => fillTexts(item, variables));
  if (isObject(value)) return mapFields(value, (field) => fillTexts(field, variables));
  return isString(value) ? fillText(value, variables) : value;
}

/** What the test says of headers, the login and the revision is its very subject, so it wins over the command line. */
function overrideBelow(own: JsonObject, override: ServerOverride): ServerOverride {
  const names = Object.keys(objectOr(own.headers)).map((name) => name.toLowerCase());
  const headers = Object.entries(override.headers ?? {}).filter(([name]) => !names.includes(name.toLowerCase()));
  return {
    ...override,
    headers: headers.length > 0 ? Object.fromEntries(headers) : undefined,
    auth: own.auth === undefined ? override.auth : undefined,
    protocolVersion: undefined,
  };
}

/** Checks that a test inherits from `defaults` are left out, and its own are refused. */
function startupKeys({ value, locationOf }: TestKeys, written: JsonObject, problems: Problem[]): TestKeys {
  for (const key of Object.keys(written)) {
    if (STARTUP_KEYS.includes(key) || UNUSED_KEYS.includes(key) || written[key] === false) continue;
    const message = `"${key}" cannot apply with "expectError": "startup", because no call is made.`;
    problems.push(problemAt(locationOf(key), message, 'Remove it. "stderr" checks what the server said.', 'key'));
  }
  const kept = omit(value, (key) => !STARTUP_KEYS.includes(key));
  return { type: 'list', value: { name: 'refuses to start', ...kept, list: 'tools' }, locationOf };
}

/** A caller's credentials go over the server's, so the test's would never be sent. */
function clashesWith(caller: Caller, { value, location }: Located<JsonObject>, { http }: ServerSpec): Problem[] {
  const whose = `The caller ${JSON.stringify(caller.name)}`;
  const advice = 'Run the test as a caller that has none, such as one written as {}.';
  if (!http && namesTarget(value) && (caller.auth || caller.replacedHeaders.length > 0))
    return [problemAt(location, `${whose} has credentials for HTTP, and this server has no "url".`, advice, 'key')];
  const logsIn = caller.auth || caller.replacedHeaders.includes('authorization');
  const replaced = [...caller.replacedHeaders, ...(logsIn ? ['authorization'] : [])];
  const headers = Object.keys(objectOr(value.headers)).filter((name) => replaced.includes(name.toLowerCase()));
  const losesAuth = value.auth !== undefined && (logsIn || caller.auth === null);
  return [...headers.map((name) => ['headers', name]), ...(losesAuth ? [['auth']] : [])].map((path) =>
    problemAt(
      inside(location, ...path),
      `${whose} has its own "${path.at(-1)}", so this one would not be sent.`,
      advice,
      'key',
    ),
  );
}

/** The variables that are not the suite's, and so may be missing when a test's server starts. */
function namesAround(sources: Source[]) {
  const callers = valuesOf('callers', sources).flatMap((each) => Object.values(objectOr(each)));
  return {
    captured: testsAndDefaults(sources).flatMap(({ capture }) => Object.keys(objectOr(capture))),
    ofCallers: callers.flatMap((caller) => Object.keys(objectOr(objectOr(caller).variables))),
    hasWorld: valuesOf('workspace', sources).length + valuesOf('upstreams', sources).length > 0,
  };
}

export class OwnServers {
  readonly #around: ReturnType<typeof namesAround>;

  constructor(private readonly context: OwnServerContext) {
    this.#around = namesAround(context.sources);
  }

  /** A test of a refusal to start need not name a call. */
  withCall(written: JsonObject): JsonObject {
    return written.expectError === 'startup' && !typeOf(written) ? { ...written, list: 'tools' } : written;
  }

  /** Gives nothing for a test that runs on the suite's server. */
  of(keys: TestKeys, written: JsonObject, isStep: boolean): OwnServerKeys | undefined {
    const { problems, override } = this.context.loading;
    const { type, value, locationOf } = keys;
    const mustRefuse = value.expectError === 'startup';
    if (type === 'run' || (!mustRefuse && written.server === undefined)) return undefined;
    const what = mustRefuse ? '"expectError": "startup"' : '"server"';
    const location = locationOf(written.server === undefined ? 'expectError' : 'server');
    const refuse = (message: string, advice: string) => void problems.push(problemAt(location, message, advice, 'key'));
    if (isStep) return refuse(`A step takes no ${what}: it runs on the server of its tests.`, 'Move it into a test.');
    if (override.inProcess)
      return refuse(
        `A test with ${what} needs a process of its own, and the server runs in this one.`,
        'Run this suite without the option "server", or move the test to another suite.',
      );
    return {
      keys: mustRefuse ? startupKeys(keys, written, problems) : keys,
      addServer: (test, row = {}, caller) => {
        const own = objectOr(fillTexts(written.server ?? {}, new Map(Object.entries(row))));
        test.skip ??= this.#reasonToSkip(own, mustRefuse);
        // It may be skipped for the very reason that a variable of its server is not set.
        const read = test.skip === undefined ? this.#read({ value: own, location }, mustRefuse, row) : undefined;
        if (read && caller) problems.push(...clashesWith(caller, { value: own, location }, read.spec));
        test.server = read ?? { spec: this.context.server, envNames: [], mustRefuse };
      },
    };
  }

  /** Without its change, the test would check something else than it says. */
  #reasonToSkip(own: JsonObject, mustRefuse: boolean): string | undefined {
    const { override } = this.context.loading;
    const hasNoProcess = override.url !== undefined && !override.command;
    if (mustRefuse && hasNoProcess) return 'the server that --url names is not started here';
    const replaced = [...keysReplacedBy(override), ...(hasNoProcess ? ['envFile'] : [])];
    const lost = Object.keys(own).find((key) => replaced.includes(key));
    return lost && `its "server" changes "${lost}", which the server named on the command line does not take`;
  }

  #layersBelow(): Located<JsonObject>[] {
    const { sources, config } = this.context;
    const layers = layersOf<JsonObject>('server', sources);
    if (!config?.server?.process) return layers;
    // Another tool's config has been read in its own terms.
    const { command, args, cwd, env, readyPattern } = config.server.process;
    const keys = { command, args, cwd, env, readyPattern, startupTimeout: config.server.startupTimeout };
    const value = omit(keys as JsonObject, (_, field) => field === undefined);
    return [{ value, location: { source: sourceOfValue(config.file, value), path: [] } }, ...layers];
  }

  #read(own: Located<JsonObject>, mustRefuse: boolean, row: JsonObject): OwnServer | undefined {
    const { server, loading, inputs, names } = this.context;
    const { value, location } = own;
    const found: Problem[] = [];
    const override = overrideBelow(value, loading.override);
    const read = readServer([...this.#layersBelow(), own], { override, secrets: loading.secrets, problems: found });
    const misfit = read && this.#misfit(own, read.server, mustRefuse);
    if (!read && found.length === 0 && (server.process || server.http))
      found.push(problemAt(location, '"server" needs "command", "url" or "from".', undefined, 'key'));
    // A message may quote a value with its variables put in.
    loading.problems.push(...(misfit ? [misfit] : found).map(loading.secrets.maskProblem));
    if (!read) return undefined;
    inputs.push(...read.inputs.filter((path) => !inputs.includes(path)));
    this.#checkVariables(own, read.server, [...names, ...Object.keys(row)]);
    const isAnother = namesTarget(value);
    return {
      spec: { ...(!isAnother && server), ...read.server },
      revision: value.protocolVersion === undefined ? undefined : read.revisions[0],
      envNames: Object.keys(objectOr(value.env)),
      isAnother,
      mustRefuse,
    };
  }

  #misfit({ value, location }: Located<JsonObject>, spec: ServerSpec, mustRefuse: boolean): Problem | undefined {
    const at = (key: string): SourceLocation => inside(location, key);
    if (Array.isArray(value.protocolVersion) && value.protocolVersion.length > 1)
      return problemAt(at('protocolVersion'), 'A test speaks one revision.', 'Give each a row of "each".');
    if (spec.process) return undefined;
    const advice = namesTarget(value)
      ? `Add "command": a test's "url" replaces all of the suite's server.`
      : ADD_COMMAND;
    if (mustRefuse) return problemAt(location, `No refusal to start can be seen: ${NOT_STARTED}.`, advice, 'key');
    const isSameAddress = JSON.stringify(spec.http) === JSON.stringify(this.context.server.http);
    const idle = [...PROCESS_KEYS, ...(isSameAddress ? ['envFile'] : [])].find((key) => value[key] !== undefined);
    return idle ? problemAt(at(idle), `"${idle}" would change nothing: ${NOT_STARTED}.`, advice, 'key') : undefined;
  }

  #checkVariables({ value, location }: Located, spec: ServerSpec, names: string[]): void {
    const { sources, loading, warnings, hasSetup } = this.context;
    const { captured, ofCallers, hasWorld } = this.#around;
    const diagnostics = { problems: loading.problems, warnings };
    const used = placeholdersIn(value);
    for (const name of captured.filter((each) => used.has(each) && !names.includes(each))) {
      const message = `{{${name}}} is captured, but a test's server starts before any step and sees no capture.`;
      diagnostics.problems.push(
        problemAt(location, message, 'Give the value in "variables", "each" or "setup".', 'key'),
      );
    }
    for (const name of ofCallers.filter((each) => used.has(each) && !names.includes(each))) {
      const message = `{{${name}}} is a caller's variable, and the test does not run as one caller that has it.`;
      diagnostics.problems.push(problemAt(location, message, 'Give the value in "variables" or "each".', 'key'));
    }
    // Those of the suite's server have been checked there.
    const below = [...placeholdersIn(layersOf('server', sources).map((layer) => layer.value))];
    const declared = [...names, ...captured, ...below.filter((name) => !used.has(name))];
    checkServerVariables(spec, location, { names: declared, hasSetup, hasWorld }, diagnostics);
  }
}
