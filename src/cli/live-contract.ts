// The contract of a running server: this one, or its other version in another checkout or at a URL.
import { connect } from '../connection/connect.js';
import type { Connection } from '../connection/connection.js';
import { hidePort } from '../connection/free-port.js';
import { wholeInventory } from '../connection/inventory.js';
import { ServerFailure } from '../connection/model.js';
import { type Contract, toContract } from '../contract/file.js';
import { isString, type JsonObject, mapStrings } from '../json/value.js';
import { adviceToBuild, type Other } from '../run/against/other.js';
import { describeServer, otherServer } from '../run/against/other-server.js';
import type { Stage } from '../run/stage.js';
import { stageAlone } from '../run/standalone.js';
import type { Surroundings } from '../suite/model.js';
import { escapeRegex } from '../text/regex.js';
import type { Invocation } from './parse.js';
import { connectOptionsOf } from './server-flags.js';
import type { Session } from './session.js';

export interface LiveContract {
  contract: Contract;
  /** Its command and folder, or its URL. */
  server: string;
}

/** A description may mention the workspace, an upstream, the port or the checkout, none of which is a change. */
function steadyText(text: string, { port }: Connection, { world }: Stage, other?: Other): string {
  const hidden = hidePort(world?.hide(text) ?? text, port);
  if (other?.kind !== 'checkout') return hidden;
  return hidden.replace(new RegExp(String.raw`${escapeRegex(other.there)}(?![\w-])`, 'g'), () => other.here);
}

async function contractOf(connection: Connection, stage: Stage, other?: Other): Promise<Contract> {
  const { instructions } = connection.opening.result;
  const found = {
    ...(await wholeInventory(connection)),
    instructions: (isString(instructions) && instructions) || null,
  };
  return toContract(mapStrings(found as JsonObject, (text) => steadyText(text, connection, stage, other)) as Contract);
}

/** Each call has a workspace and upstreams of its own, and leaves nothing running. Throws a ServerFailure. */
export async function liveContract(
  surroundings: Surroundings,
  invocation: Invocation,
  session: Session,
  other?: Other,
): Promise<LiveContract> {
  const options = connectOptionsOf(invocation, session);
  const stage = await stageAlone(surroundings, options);
  let connection: Connection | undefined;
  try {
    const spec = other ? otherServer(stage.server, other, stage.world?.workspace?.path) : stage.server;
    connection = await connect(spec, options);
    const contract = session.secrets.maskValue(await contractOf(connection, stage, other));
    return { contract, server: describeServer(spec) };
  } finally {
    await connection?.close();
    for (const failure of await stage.close()) options.onFailure(failure);
  }
}

/** The two run in turn, so they may share a fixed port or a database. A failure says which side it was. */
export async function bothContracts(
  other: Other,
  surroundings: Surroundings,
  invocation: Invocation,
  session: Session,
): Promise<{ old: LiveContract; now: LiveContract }> {
  const blame = (side: string, advice?: string) => (error: unknown) => {
    if (!(error instanceof ServerFailure) || session.signal.aborted) throw error;
    const mend = [error.fault.mend, advice].filter(Boolean).join('\n') || undefined;
    throw new ServerFailure({ message: `${side}: ${error.fault.message}`, mend }, error.stderr);
  };
  const old = await liveContract(surroundings, invocation, session, other).catch(
    other.kind === 'url' ? blame('The old version') : blame(`The old version, in ${other.there}`, adviceToBuild(other)),
  );
  const now = await liveContract(surroundings, invocation, session).catch(blame('The new version'));
  return { old, now };
}
