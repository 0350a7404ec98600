import { answerToOffer } from '../../connection/connect.js';
import type { Connection } from '../../connection/connection.js';
import { type ConnectOptions, resultOf, type ServerSpec } from '../../connection/model.js';
import type { Find } from '../rules.js';
import { NO_SUCH_REVISION, outcomeOf } from './probing.js';

/** A handshake happens once, so this needs a new connection. The first is closed, as a server may allow only one. */
export async function probeNegotiation(
  { opening, transport }: Connection,
  spec: ServerSpec,
  options: ConnectOptions,
  find: Find,
): Promise<void> {
  const http = spec.http && { ...spec.http, transport: transport === 'sse' ? transport : ('streamable-http' as const) };
  const offer = (revision: string) => answerToOffer(revision, { ...spec, http }, { ...options, warn: undefined });
  const answer = await offer(NO_SUCH_REVISION);
  if (!answer) return;
  const result = resultOf(answer);
  if (result?.protocolVersion === NO_SUCH_REVISION)
    find(
      'revision-echoed',
      'initialize',
      `It agreed to the made-up revision ${NO_SUCH_REVISION}. It must answer with a revision that it supports.`,
    );
  if (result) return;
  // The revision is to blame only if the server still takes a new connection with one that it knows.
  const control = await offer(opening.protocolVersion);
  if (control && resultOf(control))
    find(
      'revision-refused',
      'initialize',
      `Offered a newer revision (${NO_SUCH_REVISION}), it must answer with one that it supports, or newer clients cannot connect. ${outcomeOf(answer)}`,
    );
}
