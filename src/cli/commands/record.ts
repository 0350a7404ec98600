import { accessSync, constants, existsSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Writable } from 'node:stream';
import { CallTracker } from '../../authoring/record/calls.js';
import { learnSecrets, observedCall } from '../../authoring/record/observed-call.js';
import { Relay } from '../../authoring/record/relay.js';
import { SuiteFile } from '../../authoring/record/suite-file.js';
import { callWorldOf } from '../../authoring/writer/pieces.js';
import { SuiteWriter } from '../../authoring/writer/suite-writer.js';
import { STATELESS_REVISION } from '../../connection/revisions.js';
import { displayPath } from '../../files/read.js';
import type { JsonObject } from '../../json/value.js';
import { InputError, messageOf } from '../../problem.js';
import { CONNECTED_VARIABLE } from '../../qa/handover.js';
import { stageAlone } from '../../run/standalone.js';
import { plural } from '../../text/words.js';
import type { Invocation } from '../parse.js';
import { catchServerFailure } from '../print-result.js';
import { connectOptionsOf, serverOf } from '../server-flags.js';
import { debugLine, EXIT, type Session, writeStderr } from '../session.js';
import { askToSet, namedServer, refuseSecretIn } from '../writing/named-server.js';
import { commandToRun } from '../writing/new-suite-file.js';

const DEFAULT_OUTPUT = 'recorded.mcp.json';

/** The file is made only at the first call, which is too late to learn that it cannot be. */
function checkWritable(file: string): void {
  let folder = dirname(resolve(file));
  while (!existsSync(folder) && dirname(folder) !== folder) folder = dirname(folder);
  try {
    if (!statSync(folder).isDirectory()) throw new Error(`${folder} is not a folder`);
    if (statSync(file, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it is a folder');
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw new InputError({
      file,
      message: `The file cannot be written (${messageOf(error)}).`,
      mend: 'Give --output the whole path of a file, since a client may start its servers in any folder.',
    });
  }
}

/** Takes stdout for the protocol alone: what `setup` prints goes to stderr. */
function reserveStdout({ output }: Session): Writable {
  const send = process.stdout.write.bind(process.stdout);
  output.reserve();
  const toClient = new Writable({
    write(chunk, _encoding, done) {
      send(chunk);
      done();
    },
  });
  process.stdout.on('error', (error) => toClient.destroy(error));
  return toClient.on('error', () => {});
}

function printSummary(file: string | undefined, count: number, invocation: Invocation, { secrets }: Session): void {
  if (file === undefined) {
    debugLine('No call was recorded, so no suite was written.');
    return;
  }
  const variables = namedServer(invocation, file)?.variables ?? [];
  const lines = [
    `Wrote ${displayPath(file)}, with ${plural(count, 'test')}.`,
    ...variables.map(askToSet),
    `Next, run: ${commandToRun(file, invocation)}`,
  ];
  for (const line of lines) debugLine(secrets.maskShown(line));
}

export const recordCommand = catchServerFailure(async (invocation, session) => {
  const { secrets, signal } = session;
  const { output: wanted = DEFAULT_OUTPUT } = invocation.flags;
  const output = reserveStdout(session);
  checkWritable(wanted);
  const surroundings = await serverOf(invocation, session);
  const named = namedServer(invocation, wanted)?.value;
  refuseSecretIn(named, session);
  const options = connectOptionsOf(invocation, session);
  const stage = await stageAlone(surroundings, options);
  const writer = new SuiteWriter({ secrets, world: callWorldOf(stage), variables: stage.variables });
  const file = new SuiteFile(resolve(wanted));
  let hasFailed = false;
  const tracker = new CallTracker((finished) => {
    // Whatever goes wrong with the file, the user's own work goes on.
    try {
      learnSecrets([finished.call, finished.client], secrets);
      writer.add(observedCall(finished));
      // A run would otherwise try the handshake first, and many servers speak both.
      const server: JsonObject = { ...named, ...(tracker.isStateless && { protocolVersion: STATELESS_REVISION }) };
      const before = file.path;
      file.save(writer.parts(Object.keys(server).length > 0 ? { server } : {}));
      if (file.path !== before) debugLine(`Recording to ${displayPath(String(file.path))}.`);
    } catch (error) {
      hasFailed = true;
      debugLine(`warning A call could not be recorded: ${secrets.maskShown(messageOf(error))}`);
    }
  }, stage.world);
  const connected = process.env[CONNECTED_VARIABLE];
  if (connected) tracker.onConnected = () => writeFileSync(connected, '');
  const onStderr = (text: string) => writeStderr(secrets.mask(text));
  try {
    await new Relay(stage, tracker, { ...options, signal, onStderr, input: process.stdin, output }).run();
  } finally {
    for (const failure of await stage.close()) options.onFailure(failure);
    printSummary(file.path, writer.count, invocation, session);
  }
  return hasFailed ? EXIT.failed : EXIT.passed;
});
