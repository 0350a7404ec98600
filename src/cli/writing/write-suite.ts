import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { FakeApis } from '../../authoring/fake/fake-apis.js';
import { countTools, describeCount, serverFaults } from '../../authoring/generate/count.js';
import { failingApiFindings } from '../../authoring/generate/failing-api.js';
import type { Generated } from '../../authoring/generate/finish.js';
import { writeGenerated } from '../../authoring/generate/write.js';
import { nearestConfig, refuseOldSnapshots } from '../../authoring/old-snapshots.js';
import { ServerFailure } from '../../connection/model.js';
import { displayPath } from '../../files/read.js';
import { child, deepEqual, isString, type JsonObject } from '../../json/value.js';
import { CONFIG_NAME } from '../../suite/config.js';
import type { Suite, Surroundings } from '../../suite/model.js';
import { onFirstRevision } from '../../suite/server.js';
import { printable } from '../../text/printable.js';
import { plural } from '../../text/words.js';
import { type Invocation, usageError } from '../parse.js';
import { printResult } from '../print-result.js';
import { connectOptionsOf, loadOptionsOf, timeoutOf } from '../server-flags.js';
import { debugLine, EXIT, type Session } from '../session.js';
import { fakeApisFor } from './fake-apis.js';
import { generateAgain, networkAdvice, withStartAdvice } from './fake-apis-advice.js';
import { describeMadeUp, madeUpBy } from './made-up.js';
import { askToSet, namedServer, refuseSecretIn } from './named-server.js';
import { commandToRun } from './new-suite-file.js';
import { serviceMemoryFor, withoutOwnSkips, writtenRecording } from './recording-flag.js';
import { hasNews, type Retries, retriedAsJson, retryInSuites, withoutUnplaced } from './retry-suites.js';

/** The command runs from a bundle in dist/, in which `import.meta.url` is a plain path. */
const AGENT_GUIDE = resolve(dirname(import.meta.url), '../docs/guides/agents.md');

const DEFAULT_TIMEOUT = 5000;
const ALL_COVERED = 'The suites cover all that the server lists, counting skipped tests. Nothing was written.\n';

interface NewSuite {
  file: string;
  surroundings: Surroundings;
  existing: Suite[];
  /** A config that is to be written too. */
  config?: JsonObject;
  /** Keys for the new suite: a sample workspace, or the `server` and the world of an existing suite. */
  keys?: JsonObject;
}

/** Only "server" expands environment variables, and a config has no "variables". */
function adviceForSecretIn(key: string): string {
  if (key === 'server') return `Write it there as a variable such as \${API_KEY}, or move "server" to ${CONFIG_NAME}.`;
  if (key === 'variables') return 'Remove that variable, and return it from a "setup" module instead.';
  return `Move "${key}" to ${CONFIG_NAME}.`;
}

function refuseCopiedSecret(keys: JsonObject, { secrets }: Session): void {
  const masked = secrets.maskValue(keys);
  const key = Object.keys(keys).find((name) => !deepEqual(child(masked, name), keys[name]));
  if (key === undefined) return;
  throw usageError(
    `The "${key}" key of the existing suites holds a secret, which would be copied into the new one.`,
    adviceForSecretIn(key),
  );
}

/** The part of the JSON that every outcome has. */
const resultOf = ({ retried, untried }: Retries, newFiles: string[], fakeApis?: FakeApis) => ({
  version: 1,
  success: true,
  files: [
    ...new Set([
      ...(fakeApis?.editedFiles ?? []),
      ...retried.flatMap(({ suite, isWritten }) => (isWritten ? displayPath(suite.file) : [])),
      ...newFiles,
    ]),
  ],
  ...(fakeApis && { madeUp: madeUpBy(fakeApis) }),
  ...(retried.length > 0 && { retried: retried.map(retriedAsJson) }),
  ...(untried.length > 0 && { untried }),
});

function printNoNewSuite(retries: Retries, invocation: Invocation, session: Session, fakeApis?: FakeApis): void {
  const { retried } = retries;
  const edited = retried.find(({ isWritten }) => isWritten);
  const next = edited && commandToRun(edited.suite.file, invocation);
  const ending = retried.some(hasNews) ? '' : ALL_COVERED;
  const result = { ...resultOf(retries, [], fakeApis), tests: 0, skipped: 0, next };
  const madeUp = describeMadeUp(retried.length > 0 ? fakeApis : undefined).map((line) => `${printable(line)}\n`);
  printResult(invocation, session, result, () => madeUp.join('') + (next ? `Next, run: ${printable(next)}\n` : ending));
}

function printWritten(
  { file, config: newConfig, surroundings }: NewSuite,
  generated: Generated,
  retries: Retries,
  invocation: Invocation,
  session: Session,
  fakeApis?: FakeApis,
): void {
  const { tests } = generated;
  const tools = countTools(generated);
  const faults = serverFaults(generated);
  const network = tools.skipped.network && networkAdvice(file, invocation, surroundings);
  const skipped = tests.filter(({ skip }) => isString(skip)).length;
  const next = commandToRun(file, invocation);
  const variables = namedServer(invocation, file)?.variables ?? [];
  const recording = writtenRecording(file, invocation);
  const guide = invocation.command === 'init' ? displayPath(AGENT_GUIDE) : undefined;
  const lines = [
    newConfig && `Wrote ${CONFIG_NAME}.`,
    `Wrote ${displayPath(file)}, with ${plural(tests.length, 'test')}${tests.some(({ snapshot }) => snapshot) ? ', and its snapshots' : ''}.`,
    recording && `Wrote ${recording}, with what the real service answered. Read it before you commit it.`,
    skipped > 0 && `${skipped} of them ${skipped === 1 ? 'is' : 'are'} skipped; each says why.`,
    ...describeCount(generated, generateAgain(invocation), { network }),
    ...describeMadeUp(fakeApis),
    ...variables.map(askToSet),
    guide && `An agent that writes more tests should read ${guide}`,
    `Next, run: ${next}`,
  ];
  const result = {
    ...resultOf(
      retries,
      [...(newConfig ? [CONFIG_NAME] : []), displayPath(file), ...(recording ? [recording] : [])],
      fakeApis,
    ),
    tests: tests.length,
    skipped,
    tools,
    ...(faults.length > 0 && { serverFaults: faults }),
    failingApi: failingApiFindings(generated),
    ...(network && { advice: network }),
    ...(variables.length > 0 && { variables: variables.map(({ name }) => name) }),
    guide,
    next,
  };
  printResult(invocation, session, result, () => lines.map((line) => (line ? `${printable(line)}\n` : '')).join(''));
}

function interrupted(file: string): number {
  if (existsSync(file))
    debugLine(`${displayPath(file)} is unfinished, and may not pass. To start again, delete it and its snapshots.`);
  return EXIT.interrupted;
}

export async function writeSuite(suite: NewSuite, invocation: Invocation, session: Session): Promise<number> {
  const { file, surroundings, existing, config, keys = {} } = suite;
  const { flags } = invocation;
  const serviceMemory = serviceMemoryFor(file, surroundings, invocation);
  refuseOldSnapshots(file, flags.config ?? nearestConfig(file, config !== undefined));
  const server = config ? undefined : (keys.server ?? namedServer(invocation, file)?.value);
  const head: JsonObject = { ...(server && { server }), ...keys };
  if (keys.server !== undefined) refuseCopiedSecret(keys, session);
  refuseSecretIn(config ?? head, session);
  const settings = {
    existing: serviceMemory ? existing.map(withoutOwnSkips) : existing,
    options: { ...connectOptionsOf(invocation, session), serviceMemory },
    loadOptions: loadOptionsOf(invocation, session),
    timeout: timeoutOf(invocation, DEFAULT_TIMEOUT),
    choice: flags,
    fakeApis: flags.fakeApis ? fakeApisFor(surroundings, session) : undefined,
  };
  // A server on the command line stands for that of every suite, and a copied one is shared by them all.
  const isForServer = (other: Suite) =>
    Boolean(invocation.server ?? flags.url ?? keys.server) ||
    invocation.args.some((named) => resolve(named) === resolve(other.file)) ||
    isDeepStrictEqual(onFirstRevision(other), surroundings.server);
  const retries = serviceMemory
    ? { retried: [], untried: [] }
    : await retryInSuites(settings, isForServer, invocation, session);
  if (session.signal.aborted) return EXIT.interrupted;
  const covering = settings.existing.map((each) => withoutUnplaced(each, retries, invocation));
  const generated = await writeGenerated({ ...settings, existing: covering, file, head, config, surroundings })
    .catch((error) => {
      // After Ctrl-C, the next server refuses to start.
      if (session.signal.aborted && error instanceof ServerFailure) return undefined;
      throw withStartAdvice(error, invocation, surroundings);
    })
    .finally(() => session.output.showStatus(undefined));
  if (!generated || session.signal.aborted) return interrupted(file);
  if (generated.tests.length > 0) printWritten(suite, generated, retries, invocation, session, settings.fakeApis);
  else printNoNewSuite(retries, invocation, session, settings.fakeApis);
  return EXIT.passed;
}
