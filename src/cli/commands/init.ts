import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { carriedOver } from '../../authoring/carried-over.js';
import { findServer } from '../../authoring/generate/find-server.js';
import { findUpwards } from '../../files/find-upwards.js';
import { displayPath } from '../../files/read.js';
import { readSource, sourceOfValue } from '../../files/source.js';
import { placeholdersIn } from '../../json/template.js';
import { child, isObject, type Json, type JsonObject } from '../../json/value.js';
import { CONFIG_NAME } from '../../suite/config.js';
import { findSuites, suitesBelow } from '../../suite/discover.js';
import { loadServer, loadSuites } from '../../suite/load.js';
import type { Suite, Surroundings } from '../../suite/model.js';
import { onFirstRevision } from '../../suite/server.js';
import type { Invocation } from '../parse.js';
import { catchServerFailure } from '../print-result.js';
import { loadOptionsOf, serverOf } from '../server-flags.js';
import type { Session } from '../session.js';
import { generateAgain } from '../writing/fake-apis-advice.js';
import { withMadeUpArguments } from '../writing/made-up.js';
import { namedServer } from '../writing/named-server.js';
import { refuseExisting } from '../writing/new-suite-file.js';
import { upstreamsToRecord } from '../writing/recording-flag.js';
import { writeSuite } from '../writing/write-suite.js';

function unusedName(folder: string, number = 1): string {
  const file = displayPath(resolve(folder, `generated${number > 1 ? `-${number}` : ''}.mcp.json`));
  return existsSync(file) ? unusedName(folder, number + 1) : file;
}

const SAMPLE_WORKSPACE = { files: { 'notes.txt': 'Buy milk\nCall home\n', 'docs/example.md': '# Example\n' } };

const workspaceFor = (server: Json | undefined): JsonObject =>
  placeholdersIn(server).has('workspace') ? { workspace: SAMPLE_WORKSPACE } : {};

/** The server and the world that a suite with these keys would have. */
async function surroundingsOf(
  file: string,
  keys: JsonObject,
  invocation: Invocation,
  session: Session,
): Promise<Surroundings> {
  const source = sourceOfValue(resolve(file), { ...keys, tests: [{ list: 'tools' }] });
  const [suite] = (await loadSuites([source], loadOptionsOf(invocation, session))) as [Suite];
  return { ...suite, server: onFirstRevision(suite), caller: suite.tests[0]?.caller };
}

function configInUse({ flags }: Invocation, isNamed: boolean): string | undefined {
  if (flags.config !== undefined) return flags.config;
  return isNamed ? [CONFIG_NAME].find(existsSync) : findUpwards(process.cwd(), [CONFIG_NAME]);
}

export const initCommand = catchServerFailure(async (typed, session) => {
  const invocation = withMadeUpArguments(typed, session);
  const { output: file = 'server.mcp.json' } = invocation.flags;
  refuseExisting(file, `Use "${generateAgain(invocation)}" for what it does not cover, or name another with --output.`);
  const named = namedServer(invocation, CONFIG_NAME)?.value;
  const configFile = configInUse(invocation, named !== undefined);
  if (configFile === undefined) {
    const server = named ?? findServer();
    const loadIn = (world: JsonObject) =>
      loadServer({
        ...loadOptionsOf(invocation, session),
        config: sourceOfValue(CONFIG_NAME, named ? world : { server, ...world }),
      });
    const workspace = workspaceFor(server);
    const first = await loadIn(workspace);
    const world: JsonObject = { ...workspace, ...(await upstreamsToRecord(first, invocation, session)) };
    const surroundings = world.upstreams ? await loadIn(world) : first;
    return writeSuite({ file, surroundings, existing: [], config: { server, ...world } }, invocation, session);
  }
  const config = readSource(configFile, []).value;
  const keys = child(config, 'workspace') === undefined ? workspaceFor(named ?? child(config, 'server')) : {};
  const surroundings = await (keys.workspace
    ? surroundingsOf(file, keys, invocation, session)
    : serverOf(invocation, session));
  return writeSuite({ file, surroundings, existing: [], keys }, invocation, session);
});

export const generateCommand = catchServerFailure(async (typed, session) => {
  const invocation = withMadeUpArguments(typed, session);
  const { args, flags } = invocation;
  const file = flags.output ?? unusedName('.');
  refuseExisting(file);
  const existing = await loadSuites(
    args.length > 0 ? findSuites(args) : suitesBelow(process.cwd()),
    loadOptionsOf(invocation, session),
  );
  // If the existing suites all name the same server, the new suite goes beside the first and copies its "server" and its world.
  const [first] = existing;
  const written = first && child(first.limits.location.source.value, 'server');
  const isShared =
    !namedServer(invocation, file) &&
    existing.every(({ server }) => JSON.stringify(server) === JSON.stringify(first?.server));
  if (!first || !isObject(written) || !isShared)
    return writeSuite({ file, surroundings: await serverOf(invocation, session), existing }, invocation, session);
  const beside = flags.output ?? unusedName(dirname(first.file));
  const keys = carriedOver(first.limits.location.source.value, first.file, beside);
  const surroundings = await surroundingsOf(beside, keys, invocation, session);
  return writeSuite({ file: beside, surroundings, existing, keys }, invocation, session);
});
