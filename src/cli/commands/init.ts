import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { displayPath } from '../../files/read.js';
import { sourceOfValue } from '../../files/source.js';
import { findServer } from '../../inspect/generate/find-server.js';
import { child, isObject } from '../../json/value.js';
import { InputError } from '../../problem.js';
import { CONFIG_NAME, findUpwards } from '../../suite/config.js';
import { findSuites, suitesBelow } from '../../suite/discover.js';
import { loadServer, loadSuites } from '../../suite/load.js';
import { onFirstRevision } from '../../suite/server.js';
import { catchServerFailure } from '../print-result.js';
import { loadOptionsOf, serverOf } from '../server-flags.js';
import { namedServer } from './named-server.js';
import { writeSuite } from './write-suite.js';

function refuseExisting(file: string, advice: string): void {
  if (existsSync(file))
    throw new InputError({ file, message: 'This file is there already, and is never overwritten.', mend: advice });
}

function unusedName(folder: string, number = 1): string {
  const file = displayPath(resolve(folder, `generated${number > 1 ? `-${number}` : ''}.mcp.json`));
  return existsSync(file) ? unusedName(folder, number + 1) : file;
}

export const initCommand = catchServerFailure(async (invocation, session) => {
  const { output: file = 'server.mcp.json', config } = invocation.flags;
  refuseExisting(file, 'Use "mcp-jest generate" for what it does not cover, or name another with --output.');
  const named = namedServer(invocation, CONFIG_NAME)?.value;
  const hasConfig =
    config !== undefined || (named ? existsSync(CONFIG_NAME) : findUpwards(process.cwd(), [CONFIG_NAME]) !== undefined);
  if (hasConfig || named)
    return writeSuite(
      {
        file,
        surroundings: await serverOf(invocation, session),
        existing: [],
        configServer: hasConfig ? undefined : named,
      },
      invocation,
      session,
    );
  const configServer = findServer();
  const surroundings = await loadServer({
    ...loadOptionsOf(invocation, session),
    config: sourceOfValue(CONFIG_NAME, { server: configServer }),
  });
  return writeSuite({ file, surroundings, existing: [], configServer }, invocation, session);
});

export const generateCommand = catchServerFailure(async (invocation, session) => {
  const { args, flags } = invocation;
  const file = flags.output ?? unusedName('.');
  refuseExisting(file, 'Name another with --output.');
  const existing = await loadSuites(
    args.length > 0 ? findSuites(args) : suitesBelow(process.cwd()),
    loadOptionsOf(invocation, session),
  );
  // If the existing suites all name the same server, the new suite goes beside the first and copies its "server".
  const [first] = existing;
  const written = first && child(first.limits.location.source.value, 'server');
  const isShared =
    !namedServer(invocation, file) &&
    existing.every(({ server }) => JSON.stringify(server) === JSON.stringify(first?.server));
  if (!first || !isObject(written) || !isShared)
    return writeSuite({ file, surroundings: await serverOf(invocation, session), existing }, invocation, session);
  const beside = flags.output ?? unusedName(dirname(first.file));
  return writeSuite(
    { file: beside, surroundings: { ...first, server: onFirstRevision(first) }, existing, copiedServer: written },
    invocation,
    session,
  );
});
