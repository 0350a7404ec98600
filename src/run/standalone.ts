// A server in its surroundings, for commands and API clients that have no suite.
import { connect } from '../connection/connect.js';
import type { Connection } from '../connection/connection.js';
import { type ConnectOptions, ServerFailure } from '../connection/model.js';
import type { Failure } from '../results.js';
import type { Surroundings } from '../suite/model.js';
import { WorldFailure } from '../world/model.js';
import { runSetup } from './setup.js';
import { openRecording, openStage, type Stage, type StageOptions } from './stage.js';

/** Runs `setup` and opens the world. Closing the stage also runs the teardown. Throws a ServerFailure. */
export async function stageAlone(surroundings: Surroundings, options: StageOptions): Promise<Stage> {
  const setup = await runSetup(surroundings, options);
  try {
    if (setup.failure) throw new ServerFailure(setup.failure);
    const { caller } = surroundings;
    const plain = await openStage(surroundings, setup, await openRecording(surroundings, options), options);
    const stage = caller ? await (await import('./callers.js')).stageAs(caller, plain, options.secrets) : plain;
    const close = async () => [...(await stage.close()), (await setup.teardown()) ?? []].flat();
    return { ...stage, close };
  } catch (error) {
    await setup.teardown();
    throw error instanceof WorldFailure ? new ServerFailure(error.failure) : error;
  }
}

export interface StagedConnection {
  connection: Connection;
  stage: Stage;
  /** Stops the server, then the world, then runs the teardown. It can be called again. */
  close(): Promise<void>;
}

export interface StandaloneOptions extends ConnectOptions, StageOptions {
  /** Told, on closing, of upstream requests that no route matched and of a teardown that failed. */
  onFailure(failure: Failure): void;
}

/** Throws a ServerFailure. */
export async function connectAlone(surroundings: Surroundings, options: StandaloneOptions): Promise<StagedConnection> {
  const stage = await stageAlone(surroundings, options);
  const closeStage = async () => {
    for (const failure of await stage.close()) options.onFailure(failure);
  };
  try {
    const connection = await connect(stage.server, { ...options, identity: surroundings.caller?.identity });
    let closed: Promise<void> | undefined;
    const close = () => {
      closed ??= connection.close().then(closeStage);
      return closed;
    };
    return { connection, stage, close };
  } catch (error) {
    await closeStage();
    throw error;
  }
}
