// A server's spec with its variables put in, and the world that they point to.
import type { ServerSpec } from '../connection/model.js';
import type { Variables } from '../json/template.js';
import type { Failure } from '../results.js';
import { DEFAULT_TIMEOUT, type Surroundings } from '../suite/model.js';
import { fillServer } from '../suite/server-variables.js';
import type { Recording } from '../world/upstreams/recording.js';
import type { World } from '../world/world.js';
import type { RunOptions } from './options.js';
import type { SetupOutcome } from './setup.js';

export type StageOptions = Pick<
  RunOptions,
  'secrets' | 'signal' | 'keepsWorkspace' | 'recordsUpstreams' | 'serviceMemory'
>;

export interface Stage {
  server: ServerSpec;
  /** Those of the suite, of `setup` and of the world. */
  variables: Variables;
  world?: World;
  /** Gives the upstream requests that no route matched and no test has reported. */
  close(): Promise<Failure[]>;
}

/** The only variables that are put into a made-up input. Any other name in braces is the server's own text. */
export const worldVariables = ({ variables }: Stage): Variables =>
  new Map([...variables].filter(([name]) => name === 'workspace' || name.startsWith('upstreams.')));

/** The one recording that all the stages of a suite share. */
export async function openRecording({ world }: Surroundings, options: StageOptions): Promise<Recording | undefined> {
  if (!world) return undefined;
  const { recordingFor } = await import('../world/world.js');
  const { recordsUpstreams, serviceMemory, secrets } = options;
  const recording = recordingFor(world, Boolean(recordsUpstreams || serviceMemory), secrets);
  recording.memory = serviceMemory;
  return recording;
}

/** Throws a WorldFailure, and then leaves nothing behind. */
export async function openStage(
  surroundings: Surroundings,
  setup: SetupOutcome,
  recording: Recording | undefined,
  { secrets, signal, keepsWorkspace }: StageOptions,
): Promise<Stage> {
  const { matchers } = surroundings;
  const { env, matcherOptions } = setup;
  const given = new Map([...surroundings.variables, ...Object.entries(setup.variables)]);
  const matchContext = () => ({ deadline: performance.now() + DEFAULT_TIMEOUT, matchers, matcherOptions, signal });
  const options = { secrets, signal, keepsWorkspace, variables: given, env, matchContext };
  const world =
    surroundings.world &&
    recording &&
    (await (await import('../world/world.js')).World.open(surroundings.world, { ...options, recording }));
  const variables = world?.variables ?? given;
  const close = async () => (await world?.close()) ?? [];
  try {
    const { process, inProcess, ...rest } = fillServer(surroundings.server, variables, secrets);
    const withSetup = process && { ...process, env: { ...process.env, ...env } };
    const own = withSetup && (surroundings.disguise?.(withSetup, rest.http) ?? withSetup);
    const started = own && { ...own, env: world?.serverEnvironment(own.env, own.cwd) ?? own.env };
    const server = {
      ...rest,
      process: started,
      inProcess: inProcess && { ...inProcess, env: { ...inProcess.env, ...env } },
    };
    return { server, variables, world, close };
  } catch (error) {
    await close();
    throw error;
  }
}
