import { dirname, resolve } from 'node:path';
import { ServerFailure, type ServerSpec } from '../../connection/model.js';
import { displayPath } from '../../files/read.js';
import { writeAtomically } from '../../files/write.js';
import { type Generated, generateTests } from '../../inspect/generate/generate.js';
import { stringifyCompactly } from '../../json/stringify.js';
import { deepEqual, isString, type JsonObject } from '../../json/value.js';
import { run } from '../../run/run.js';
import { CONFIG_NAME, findUpwards } from '../../suite/config.js';
import { loadSuites } from '../../suite/load.js';
import type { Suite } from '../../suite/model.js';
import { printable } from '../../text/printable.js';
import { commandLine, fileArgument } from '../../text/shell.js';
import { plural } from '../../text/words.js';
import { type Invocation, usageError } from '../parse.js';
import { answer, connectOptionsOf, loadOptionsOf, timeoutOf } from '../server-flags.js';
import { EXIT, type Session } from '../session.js';
import { namedServer, pathFrom } from './named-server.js';
import { PROGRAM } from './run.js';

const DEFAULT_TIMEOUT = 5000;

function writeNew(file: string, kind: 'suite' | 'config', value: JsonObject, { secrets }: Session): void {
  const schema = findUpwards(dirname(resolve(file)), [`node_modules/mcp-jest/schema/${kind}.schema.json`]);
  const hint: JsonObject = schema ? { $schema: pathFrom(file, schema).replace(/^(?!\.)/, './') } : {};
  writeAtomically(file, `${stringifyCompactly(secrets.maskValue({ ...hint, ...value }))}\n`);
}

/** So that the suite passes as written, in CI too, where no snapshot is written. */
async function takeSnapshots(file: string, invocation: Invocation, session: Session): Promise<void> {
  const { secrets, signal } = session;
  const [suite] = (await loadSuites([resolve(file)], loadOptionsOf(invocation, session))) as [Suite];
  const tests = suite.tests.filter(({ snapshot }) => snapshot);
  if (tests.length > 0)
    await run({ suites: [{ suite, tests }] }, { secrets, signal, ci: false, emit() {}, updateCommand: () => '' });
}

interface Writing {
  file: string;
  spec: ServerSpec;
  existing: Suite[];
  /** The `server` of a new config. */
  configured?: JsonObject;
  /** The `server` of the new suite. */
  own?: JsonObject;
}

export async function writeSuite(
  { file, spec, existing, configured, own }: Writing,
  invocation: Invocation,
  session: Session,
): Promise<number> {
  const { flags } = invocation;
  const options = connectOptionsOf(invocation, session);
  const named = namedServer(invocation, file);
  const server = configured ? undefined : (own ?? named?.value);
  const maskedServer = session.secrets.maskValue(configured ?? server ?? {});
  if (!deepEqual(maskedServer, configured ?? server ?? {})) {
    if (own)
      throw usageError(
        'The "server" of the existing suites holds a secret, which would be copied into the new one.',
        `Write it there as a variable such as \${API_KEY}, or move "server" to ${CONFIG_NAME}.`,
      );
    throw usageError(
      'The command line holds a secret, which would have to be written down.',
      'Export it under a name such as API_KEY, and pass "$API_KEY".',
    );
  }
  const write = ({ serverName, tests }: Generated) =>
    writeNew(file, 'suite', { ...(serverName && { name: serverName }), ...(server && { server }), tests }, session);
  async function onDraft(draft: Generated): Promise<void> {
    if (draft.tests.length === 0 || session.signal.aborted) return;
    if (configured) writeNew(CONFIG_NAME, 'config', { server: configured }, session);
    write(draft);
    await takeSnapshots(file, invocation, session);
  }
  const generated = await generateTests({
    spec,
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
    answer(
      invocation,
      session,
      { version: 1, success: true, files: [], tests: 0, skipped: 0 },
      () => 'The suites cover all that the server lists. Nothing was written.\n',
    );
    return EXIT.passed;
  }
  write(generated);

  const skipped = tests.filter(({ skip }) => isString(skip)).length;
  const next = `${PROGRAM} ${commandLine([fileArgument(displayPath(file)), ...(flags.config ? ['--config', flags.config] : [])])}`;
  const variables = named?.variables ?? [];
  const lines = [
    configured && `Wrote ${CONFIG_NAME}.`,
    `Wrote ${displayPath(file)}, with ${plural(tests.length, 'test')}${tests.some(({ snapshot }) => snapshot) ? ', and its snapshots' : ''}.`,
    skipped > 0 && `${skipped} of them ${skipped === 1 ? 'is' : 'are'} skipped; each says why.`,
    ...variables.map(({ name, holds }) => `Set ${name} to ${holds}, which was not written down.`),
    `Next, run: ${next}`,
  ];
  const outcome = {
    version: 1,
    success: true,
    files: [...(configured ? [CONFIG_NAME] : []), displayPath(file)],
    tests: tests.length,
    skipped,
    ...(variables.length > 0 && { variables: variables.map(({ name }) => name) }),
    next,
  };
  answer(invocation, session, outcome, () => lines.map((line) => (line ? `${printable(line)}\n` : '')).join(''));
  return EXIT.passed;
}
