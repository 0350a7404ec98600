import { dirname, resolve } from 'node:path';
import { ServerFailure } from '../../connection/model.js';
import { displayPath } from '../../files/read.js';
import { writeAtomically } from '../../files/write.js';
import { type Generated, generateTests } from '../../inspect/generate/generate.js';
import { stringifyCompactly } from '../../json/stringify.js';
import { deepEqual, isString, type JsonObject } from '../../json/value.js';
import { run } from '../../run/run.js';
import { CONFIG_NAME, findUpwards } from '../../suite/config.js';
import { loadSuites } from '../../suite/load.js';
import type { Suite, Surroundings } from '../../suite/model.js';
import { printable } from '../../text/printable.js';
import { commandLine, fileArgument } from '../../text/shell.js';
import { plural } from '../../text/words.js';
import { type Invocation, usageError } from '../parse.js';
import { printResult } from '../print-result.js';
import { connectOptionsOf, loadOptionsOf, timeoutOf } from '../server-flags.js';
import { EXIT, type Session } from '../session.js';
import { namedServer, pathFrom } from './named-server.js';
import { nearestConfig, refuseOldSnapshots } from './old-snapshots.js';
import { PROGRAM } from './run.js';

const DEFAULT_TIMEOUT = 5000;

function writeNew(file: string, kind: 'suite' | 'config', value: JsonObject, { secrets }: Session): void {
  const schema = findUpwards(dirname(resolve(file)), [`node_modules/mcp-jest/schema/${kind}.schema.json`]);
  const hint: JsonObject = schema ? { $schema: pathFrom(file, schema).replace(/^(?!\.)/, './') } : {};
  writeAtomically(file, `${stringifyCompactly(secrets.maskValue({ ...hint, ...value }))}\n`);
}

/** CI writes no snapshots, so a new suite passes there only if it comes with them. */
async function takeSnapshots(file: string, invocation: Invocation, session: Session): Promise<void> {
  const { secrets, signal } = session;
  const [suite] = (await loadSuites([resolve(file)], loadOptionsOf(invocation, session))) as [Suite];
  const tests = suite.tests.filter(({ snapshot }) => snapshot);
  if (tests.length > 0)
    await run({ suites: [{ suite, tests }] }, { secrets, signal, ci: false, emit() {}, updateCommand: () => '' });
}

interface NewSuite {
  file: string;
  surroundings: Surroundings;
  existing: Suite[];
  /** The `server` of a config that is to be written too. */
  configServer?: JsonObject;
  /** The `server` that the existing suites share, for the new one to repeat. */
  copiedServer?: JsonObject;
}

function refuseSecretIn(server: JsonObject, isCopied: boolean, { secrets }: Session): void {
  if (deepEqual(secrets.maskValue(server), server)) return;
  if (isCopied)
    throw usageError(
      'The "server" of the existing suites holds a secret, which would be copied into the new one.',
      `Write it there as a variable such as \${API_KEY}, or move "server" to ${CONFIG_NAME}.`,
    );
  throw usageError(
    'The command line holds a secret, which would have to be written down.',
    'Export it under a name such as API_KEY, and pass "$API_KEY".',
  );
}

function printWritten(
  { file, configServer }: NewSuite,
  { tests }: Generated,
  invocation: Invocation,
  session: Session,
): void {
  const { config } = invocation.flags;
  const skipped = tests.filter(({ skip }) => isString(skip)).length;
  const next = `${PROGRAM} ${commandLine([fileArgument(displayPath(file)), ...(config ? ['--config', config] : [])])}`;
  const variables = namedServer(invocation, file)?.variables ?? [];
  const lines = [
    configServer && `Wrote ${CONFIG_NAME}.`,
    `Wrote ${displayPath(file)}, with ${plural(tests.length, 'test')}${tests.some(({ snapshot }) => snapshot) ? ', and its snapshots' : ''}.`,
    skipped > 0 && `${skipped} of them ${skipped === 1 ? 'is' : 'are'} skipped; each says why.`,
    ...variables.map(({ name, holds }) => `Set ${name} to ${holds}, which was not written down.`),
    `Next, run: ${next}`,
  ];
  const result = {
    version: 1,
    success: true,
    files: [...(configServer ? [CONFIG_NAME] : []), displayPath(file)],
    tests: tests.length,
    skipped,
    ...(variables.length > 0 && { variables: variables.map(({ name }) => name) }),
    next,
  };
  printResult(invocation, session, result, () => lines.map((line) => (line ? `${printable(line)}\n` : '')).join(''));
}

export async function writeSuite(suite: NewSuite, invocation: Invocation, session: Session): Promise<number> {
  const { file, surroundings, existing, configServer, copiedServer } = suite;
  const { flags } = invocation;
  refuseOldSnapshots(file, flags.config ?? nearestConfig(file, configServer !== undefined));
  const options = connectOptionsOf(invocation, session);
  const server = configServer ? undefined : (copiedServer ?? namedServer(invocation, file)?.value);
  refuseSecretIn(configServer ?? server ?? {}, copiedServer !== undefined, session);
  const write = ({ serverName, tests }: Generated) =>
    writeNew(file, 'suite', { ...(serverName && { name: serverName }), ...(server && { server }), tests }, session);
  async function onDraft(draft: Generated): Promise<void> {
    if (draft.tests.length === 0 || session.signal.aborted) return;
    if (configServer) writeNew(CONFIG_NAME, 'config', { server: configServer }, session);
    write(draft);
    await takeSnapshots(file, invocation, session);
  }
  const generated = await generateTests({
    surroundings,
    options,
    existing,
    onDraft,
    timeout: timeoutOf(invocation, DEFAULT_TIMEOUT),
    callsAll: flags.allTools === true,
  });
  const { tests } = generated;
  if (session.signal.aborted) return EXIT.interrupted;
  if (tests.length === 0) {
    if (existing.length === 0)
      throw new ServerFailure({
        message: 'The server declares no tools, resources or prompts, so there is nothing to write tests for.',
        mend: 'Check its "capabilities" with: mcp-jest query --json',
      });
    printResult(
      invocation,
      session,
      { version: 1, success: true, files: [], tests: 0, skipped: 0 },
      () => 'The suites cover all that the server lists. Nothing was written.\n',
    );
    return EXIT.passed;
  }
  write(generated);
  printWritten(suite, generated, invocation, session);
  return EXIT.passed;
}
