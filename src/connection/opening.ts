import { happensWithin } from '../deadline.js';
import { preview } from '../json/preview.js';
import { arrayOr, child, isString, type Json, type JsonObject, objectOr } from '../json/value.js';
import {
  type ConnectOptions,
  type Exchange,
  errorOf,
  type Fault,
  type Opening,
  resultOf,
  type ServerSpec,
} from './model.js';
import { HANDSHAKE_REVISIONS, isHandshakeRevision, RESERVED, STATELESS_REVISION } from './revisions.js';
import { type Rpc, type TimeLimit, toMessage } from './rpc.js';
import {
  clientInfoOf,
  declare,
  envelope,
  invitesRetry,
  mirroredHeaders,
  namedRevisions,
  withMeta,
} from './stateless.js';
import { warningOf } from './warnings.js';

/** `isRefusal`: the server is there and said no, so another way of opening may work. */
export type Opened = { opening: Opening; readyAt: number } | { fault: Fault; isRefusal: boolean };

export type Opener = (rpc: Rpc, spec: ServerSpec, options: ConnectOptions, timeLimit: TimeLimit) => Promise<Opened>;

const REFUSING_STATUSES: unknown[] = [400, 404, 405, 406, 415];
const UNPIN = 'Change "protocolVersion", or remove it to let the server choose.';

function failed(exchange: Exchange, method: string, { protocolVersion }: ServerSpec): Opened {
  if (exchange.fault) return { fault: exchange.fault, isRefusal: REFUSING_STATUSES.includes(exchange.fault.status) };
  const asked = protocolVersion ? `${method} for revision ${protocolVersion}` : method;
  const message = `The server refused ${asked}: ${preview(errorOf(exchange), 300)}`;
  return { fault: { message, mend: protocolVersion && UNPIN, errorStatus: exchange.errorStatus }, isRefusal: true };
}

const newestHandshakeIn = (named: Json[]): string | undefined =>
  HANDSHAKE_REVISIONS.find((revision) => named.includes(revision));

/** The revision to offer after `offered` was refused, if the server named one that the suite allows. */
function secondOffer(refusal: Exchange, offered: string, { protocolVersion }: ServerSpec): string | undefined {
  const other = newestHandshakeIn(namedRevisions(refusal).filter((revision) => revision !== offered));
  if (other && !protocolVersion) return other;
  return invitesRetry(refusal, offered) ? offered : undefined;
}

const firstOffer = (spec: ServerSpec): string =>
  spec.protocolVersion ?? spec.handshake?.offers ?? HANDSHAKE_REVISIONS[0];

export const initialize: Opener = (rpc, spec, options, timeLimit) =>
  shakeHands(firstOffer(spec), rpc, spec, options, timeLimit);

export function offer(
  protocolVersion: string,
  rpc: Rpc,
  options: ConnectOptions,
  timeLimit: TimeLimit,
): Promise<Exchange> {
  const params: JsonObject = {
    protocolVersion,
    capabilities: declare(options, false),
    clientInfo: clientInfoOf(options),
  };
  return rpc.call(toMessage({ method: 'initialize', params }, rpc.nextId()), timeLimit);
}

async function shakeHands(offered: string, ...[rpc, spec, options, timeLimit]: Parameters<Opener>): Promise<Opened> {
  const ask = (protocolVersion: string) => offer(protocolVersion, rpc, options, timeLimit);
  let exchange = await ask(offered);
  const second = secondOffer(exchange, offered, spec);
  if (second) exchange = await ask(second);
  const result = resultOf(exchange);
  if (!result) return failed(exchange, 'initialize', spec);

  const readyAt = performance.now();
  const spoken = result.protocolVersion;
  if (spec.protocolVersion && spoken !== spec.protocolVersion) {
    const message = `The suite pins revision ${spec.protocolVersion}, but the server answered with ${preview(spoken)}.`;
    return { fault: { message, mend: UNPIN }, isRefusal: false };
  }
  if (!isHandshakeRevision(spoken)) {
    options.warn?.(
      warningOf('unknown-revision', `The server answered initialize with an unknown revision: ${preview(spoken)}`),
    );
  }
  const protocolVersion = isString(spoken) && isHandshakeRevision(spoken) ? spoken : HANDSHAKE_REVISIONS[0];
  rpc.revision = protocolVersion;
  rpc.transport?.agree?.(protocolVersion);
  const ready = spec.handshake
    ? { method: spec.handshake.notification, params: {} }
    : { method: 'notifications/initialized' };
  await happensWithin(timeLimit.deadline - performance.now(), rpc.post(toMessage(ready)), options.signal);
  const [capabilities, serverInfo] = [objectOr(result.capabilities), objectOr(result.serverInfo)];
  return { opening: { protocolVersion, isStateless: false, capabilities, serverInfo, result }, readyAt };
}

export const discover: Opener = async (rpc, spec, options, timeLimit) => {
  const request = withMeta({ method: 'server/discover' }, envelope(options));
  const ask = () => rpc.call(toMessage(request, rpc.nextId()), timeLimit, mirroredHeaders(request));
  let exchange = await ask();
  if (invitesRetry(exchange, STATELESS_REVISION)) exchange = await ask();
  // The refusal of `initialize` may have named no revision, where this one does.
  const older = spec.protocolVersion ? undefined : newestHandshakeIn(namedRevisions(exchange));
  if (older && older !== firstOffer(spec)) return shakeHands(older, rpc, spec, options, timeLimit);
  const result = resultOf(exchange);
  if (!result) return failed(exchange, 'server/discover', spec);
  if (!arrayOr(result.supportedVersions).includes(STATELESS_REVISION)) {
    const message = `The server does not speak revision ${STATELESS_REVISION}. It offers ${preview(result.supportedVersions)}.`;
    return { fault: { message, mend: spec.protocolVersion && UNPIN }, isRefusal: true };
  }
  rpc.revision = STATELESS_REVISION;
  // A dialect's files keep the verdicts of their own runner, which has no such rule.
  rpc.refusesRequests = spec.handshake === undefined;
  rpc.cancelsByHangingUp = rpc.transport?.kind === 'streamable-http';
  const serverInfo = objectOr(child(result._meta, `${RESERVED}serverInfo`) ?? result.serverInfo);
  return {
    opening: {
      protocolVersion: STATELESS_REVISION,
      isStateless: true,
      capabilities: objectOr(result.capabilities),
      serverInfo,
      result,
    },
    readyAt: performance.now(),
  };
};

/** `initialize` comes first, so that an older server never sees a request that it does not know. */
export function openersFor({ protocolVersion }: ServerSpec): Opener[] {
  if (protocolVersion === undefined) return [initialize, discover];
  return [protocolVersion === STATELESS_REVISION ? discover : initialize];
}
