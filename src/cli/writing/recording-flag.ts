// What --record-upstreams needs on init and generate.
import { existsSync } from 'node:fs';
import { findUpstreams } from '../../authoring/generate/find-upstreams.js';
import { ownSkipsIn } from '../../authoring/retry/own-skips.js';
import { displayPath } from '../../files/read.js';
import type { JsonObject } from '../../json/value.js';
import { InputError } from '../../problem.js';
import { CONFIG_NAME } from '../../suite/config.js';
import type { Suite, Surroundings } from '../../suite/model.js';
import { recordingFileOf } from '../../world/upstreams/recording.js';
import { ServiceMemory } from '../../world/upstreams/service-memory.js';
import { type Invocation, usageError } from '../parse.js';
import { connectOptionsOf, timeoutOf } from '../server-flags.js';
import type { Session } from '../session.js';
import { fakeApisFor } from './fake-apis.js';

const EXAMPLE = '"upstreams": { "api": { "url": "https://api.example.com", "intercept": true } }';

const FINDING_TIMEOUT = 5000;

/** The `upstreams` key for a config that is about to be written, if there is any to record. Throws a ServerFailure. */
export async function upstreamsToRecord(
  surroundings: Surroundings,
  invocation: Invocation,
  session: Session,
): Promise<JsonObject> {
  const { flags } = invocation;
  if (!flags.recordUpstreams || flags.fakeApis || !surroundings.server.process) return {};
  const settings = {
    surroundings,
    options: connectOptionsOf(invocation, session),
    timeout: timeoutOf(invocation, FINDING_TIMEOUT),
    fakeApis: fakeApisFor(surroundings, session),
  };
  const upstreams = await findUpstreams(settings, flags).finally(() => session.output.showStatus(undefined));
  if (Object.keys(upstreams).length > 0) return { upstreams };
  throw usageError(
    '--record-upstreams has nothing to record, because no tool that may be called sent a request to another host.',
    `Allow more tools with --tool NAME or --all-tools. For an API on this machine, write ${CONFIG_NAME} with "server" and: ${EXAMPLE}`,
  );
}

/** Nothing without the flag. Throws an InputError, before any server is started. */
export function serviceMemoryFor(file: string, { world }: Surroundings, { flags }: Invocation) {
  if (!flags.recordUpstreams) return undefined;
  if (flags.fakeApis)
    throw usageError(
      '--record-upstreams cannot be used with --fake-apis.',
      'Keep --record-upstreams for the replies of the real service, or --fake-apis for made-up ones.',
    );
  if (!world?.upstreams.some(({ url }) => url))
    throw usageError(
      '--record-upstreams has nothing to record, because no upstream has a "url".',
      `Put the address of the API in ${CONFIG_NAME}, beside "server": ${EXAMPLE}`,
    );
  if (existsSync(recordingFileOf(file)))
    throw new InputError({
      file: displayPath(recordingFileOf(file)),
      message: 'This recording is of an earlier suite with the same name.',
      mend: 'Delete it, or name another suite with --output.',
    });
  return new ServiceMemory(world.upstreams);
}

/**
 * Trying skipped tests in place would run the suite's other tests on the real service, and change its recording.
 * So they count as missing, and their tools get tests in the new suite.
 */
export function withoutOwnSkips(suite: Suite): Suite {
  const skipped = ownSkipsIn(suite).map(({ name }) => name);
  return { ...suite, tests: suite.tests.filter(({ name }) => !skipped.includes(name)) };
}

/** The new suite's recording, if the service was asked anything. */
export const writtenRecording = (file: string, { flags }: Invocation): string | undefined =>
  flags.recordUpstreams && existsSync(recordingFileOf(file)) ? displayPath(recordingFileOf(file)) : undefined;
