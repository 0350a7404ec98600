import { dirname, resolve } from 'node:path';
import { countTools, describeCount } from '../../authoring/generate/count.js';
import type { Generated } from '../../authoring/generate/finish.js';
import { generateTests } from '../../authoring/generate/generate.js';
import { loosenFailed } from '../../authoring/generate/loosen.js';
import { nearestConfig, refuseOldSnapshots } from '../../authoring/old-snapshots.js';
import { ServerFailure } from '../../connection/model.js';
import { findUpwards } from '../../files/find-upwards.js';
import { pathFrom } from '../../files/path-forms.js';
import { displayPath } from '../../files/read.js';
import { writeAtomically } from '../../files/write.js';
import { stringifyCompactly } from '../../json/stringify.js';
import { deepEqual, isString, type JsonObject, objectOr } from '../../json/value.js';
import type { TestResult } from '../../results.js';
import { run } from '../../run/run.js';
import { CONFIG_NAME } from '../../suite/config.js';
import { loadSuites } from '../../suite/load.js';
import type { Suite, Surroundings } from '../../suite/model.js';
import { printable } from '../../text/printable.js';
import { plural } from '../../text/words.js';
import { type Invocation, usageError } from '../parse.js';
import { printResult } from '../print-result.js';
import { connectOptionsOf, loadOptionsOf, timeoutOf } from '../server-flags.js';
import { EXIT, type Session } from '../session.js';
import { askToSet, namedServer, refuseSecretIn } from './named-server.js';
import { commandToRun } from './new-suite-file.js';

/** The command runs from a bundle in dist/, in which `import.meta.url` is a plain path. */
const AGENT_GUIDE = resolve(dirname(import.meta.url), '../docs/agents.md');

const DEFAULT_TIMEOUT = 5000;
/** The new suite is run again after each loosening, up to this often. */
const MOST_RUNS = 4;

function writeNew(file: string, kind: 'suite' | 'config', value: JsonObject, { secrets }: Session): void {
  const schema = findUpwards(dirname(resolve(file)), [`node_modules/mcp-jest/schema/${kind}.schema.json`]);
  const hint: JsonObject = schema ? { $schema: pathFrom(file, schema).replace(/^(?!\.)/, './') } : {};
  writeAtomically(file, `${stringifyCompactly(secrets.maskValue({ ...hint, ...value }))}\n`);
}

async function loadWritten(file: string, invocation: Invocation, session: Session): Promise<Suite> {
  return (await loadSuites([resolve(file)], loadOptionsOf(invocation, session)))[0] as Suite;
}

/** Snapshots that are missing are written. */
async function runQuietly(
  suite: Suite,
  tests: Suite['tests'],
  { secrets, signal }: Session,
  update?: string[],
): Promise<TestResult[]> {
  if (tests.length === 0) return [];
  const options = { secrets, signal, update, ci: false, emit() {}, updateCommand: () => '' };
  return (await run({ suites: [{ suite, tests }] }, options)).suites.flatMap((each) => each.tests);
}

interface NewSuite {
  file: string;
  surroundings: Surroundings;
  existing: Suite[];
  /** A config that is to be written too. */
  config?: JsonObject;
  /** Keys for the new suite: a sample workspace, or the `server` and the world of an existing suite. */
  keys?: JsonObject;
}

function refuseCopiedSecret(keys: JsonObject, { secrets }: Session): void {
  if (deepEqual(secrets.maskValue(keys), keys)) return;
  throw usageError(
    'The "server" or the world of the existing suites holds a secret, which would be copied into the new one.',
    `Write it there as a variable such as \${API_KEY}, or move "server" to ${CONFIG_NAME}.`,
  );
}

function printWritten(
  { file, config: newConfig }: NewSuite,
  generated: Generated,
  invocation: Invocation,
  session: Session,
): void {
  const { tests } = generated;
  const tools = countTools(generated);
  const skipped = tests.filter(({ skip }) => isString(skip)).length;
  const next = commandToRun(file, invocation);
  const variables = namedServer(invocation, file)?.variables ?? [];
  const guide = invocation.command === 'init' ? displayPath(AGENT_GUIDE) : undefined;
  const lines = [
    newConfig && `Wrote ${CONFIG_NAME}.`,
    `Wrote ${displayPath(file)}, with ${plural(tests.length, 'test')}${tests.some(({ snapshot }) => snapshot) ? ', and its snapshots' : ''}.`,
    skipped > 0 && `${skipped} of them ${skipped === 1 ? 'is' : 'are'} skipped; each says why.`,
    ...describeCount(tools),
    ...variables.map(askToSet),
    guide && `An agent that writes more tests should read ${guide}`,
    `Next, run: ${next}`,
  ];
  const result = {
    version: 1,
    success: true,
    files: [...(newConfig ? [CONFIG_NAME] : []), displayPath(file)],
    tests: tests.length,
    skipped,
    tools,
    ...(variables.length > 0 && { variables: variables.map(({ name }) => name) }),
    guide,
    next,
  };
  printResult(invocation, session, result, () => lines.map((line) => (line ? `${printable(line)}\n` : '')).join(''));
}

export async function writeSuite(suite: NewSuite, invocation: Invocation, session: Session): Promise<number> {
  const { file, surroundings, existing, config, keys = {} } = suite;
  const { flags } = invocation;
  refuseOldSnapshots(file, flags.config ?? nearestConfig(file, config !== undefined));
  const server = config ? undefined : (keys.server ?? namedServer(invocation, file)?.value);
  const head: JsonObject = { ...(server && { server }), ...keys };
  if (keys.server !== undefined) refuseCopiedSecret(keys, session);
  refuseSecretIn(config ?? head, session);
  function write({ serverName, variables, tests }: Generated): Promise<Suite> {
    const all = variables && { variables: { ...objectOr(head.variables), ...variables } };
    writeNew(file, 'suite', { ...(serverName && { name: serverName }), ...head, ...all, tests }, session);
    return loadWritten(file, invocation, session);
  }
  async function onDraft(draft: Generated): Promise<void> {
    if (draft.tests.length === 0 || session.signal.aborted) return;
    if (config) writeNew(CONFIG_NAME, 'config', config, session);
    const written = await write(draft);
    // The tests build on each other, whatever the config says.
    if (written.isIsolated) head.isolation = 'suite';
    // CI writes no snapshots, so a new suite passes there only if it comes with them.
    const tests = written.tests.filter(({ snapshot }) => snapshot);
    // They are written as an update, so that a deleted suite's snapshots are not taken for their predecessors.
    await runQuietly(
      written,
      tests,
      session,
      tests.map(({ name }) => name),
    );
  }
  const generated = await generateTests({
    surroundings,
    options: connectOptionsOf(invocation, session),
    existing,
    onDraft,
    timeout: timeoutOf(invocation, DEFAULT_TIMEOUT),
    choice: flags,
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
      () => 'The suites cover all that the server lists, counting skipped tests. Nothing was written.\n',
    );
    return EXIT.passed;
  }
  let written = await write(generated);
  for (let runs = 0; runs < MOST_RUNS; runs++) {
    const results = await runQuietly(written, written.tests, session);
    if (session.signal.aborted) return EXIT.interrupted;
    if (!loosenFailed(generated, results, runs === MOST_RUNS - 1)) break;
    written = await write(generated);
  }
  printWritten(suite, generated, invocation, session);
  return EXIT.passed;
}
