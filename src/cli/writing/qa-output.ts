// `qa --output`: the agent's calls as suites that name their own server and world, and so run from any folder.
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { suiteText, withNamedServer, writtenKeys } from '../../authoring/carried-over.js';
import { SuiteFile } from '../../authoring/record/suite-file.js';
import { isFolder } from '../../files/identity.js';
import { displayPath } from '../../files/read.js';
import { readSource } from '../../files/source.js';
import { deepEqual, objectOr } from '../../json/value.js';
import { messageOf } from '../../problem.js';
import type { LoadedSpec } from '../../suite/load.js';
import { type Invocation, usageError } from '../parse.js';
import { debugLine, type Session } from '../session.js';
import { namedServer } from './named-server.js';

function refuseUnlessFolder(folder: string): void {
  let existing = resolve(folder);
  while (!existsSync(existing) && dirname(existing) !== existing) existing = dirname(existing);
  if (!isFolder(existing)) throw usageError(`--output needs a folder, and ${displayPath(existing)} is a file.`);
}

/** Gives the function that keeps a spec's recordings. Throws an InputError, before any agent has spent its time. */
export function keeperFor(
  { suite, sources }: LoadedSpec,
  folder: string,
  invocation: Invocation,
  { secrets }: Session,
): (recordings: string[]) => string[] {
  refuseUnlessFolder(folder);
  const words = displayPath(suite.file).match(/[\p{L}\p{N}_]+/gu) ?? [];
  const file = resolve(folder, `${words.slice(0, -1).slice(-6).join('-') || 'spec'}.mcp.json`);
  const named = namedServer(invocation, file);
  const written = writtenKeys(sources, file);
  const keys = { ...written, server: withNamedServer(objectOr(written.server), named?.value) };
  if (!deepEqual(secrets.maskValue(keys.server), keys.server))
    throw usageError(
      `The server of ${displayPath(suite.file)} has a secret written out, which --output would copy into its suites.`,
      'Take the secret from an environment variable.',
    );

  function keep(recording: string): void {
    const kept = new SuiteFile(file);
    kept.save([suiteText(`${suite.name}: the agent's calls`, keys, readSource(recording).value)]);
    debugLine(`Wrote ${displayPath(String(kept.path))}.`);
    for (const { name, holds } of named?.variables ?? []) debugLine(`To run it, set ${name} to ${holds}.`);
  }
  return (recordings) => {
    if (recordings.length === 0)
      debugLine(`The agent made no call for ${displayPath(suite.file)}, so no suite was written.`);
    try {
      for (const recording of recordings) keep(recording);
      return [];
    } catch (error) {
      return [`The agent's calls could not be kept: ${messageOf(error)}`];
    }
  };
}
