import { happensWithin } from '../deadline.js';
import { preview } from '../json/preview.js';
import { arrayOr, child, descend, isString, type JsonObject, objectOr } from '../json/value.js';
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
import { type Allowance, type Rpc, toMessage } from './rpc.js';
import { CLIENT_INFO, declare, envelope, mirroredHeaders, withMeta } from './stateless.js';

/** `isRefusal`: the server is there and said no, so another way of opening may work. */
export type Opened = { opening: Opening; readyAt: number } | { fault: Fault; isRefusal: boolean };

export type Opener = (rpc: Rpc, spec: ServerSpec, options: ConnectOptions, allowance: Allowance) => Promise<Opened>;

const REFUSING_STATUSES: unknown[] = [400, 404, 405, 406, 415];
const UNPIN = 'Change "protocolVersion", or remove it to let the server choose.';

function failed(exchange: Exchange, method: string, { protocolVersion }: ServerSpec): Opened {
  if (exchange.fault) return { fault: exchange.fault, isRefusal: REFUSING_STATUSES.includes(exchange.fault.status) };
  const asked = protocolVersion ? `${method} for revision ${protocolVersion}` : method;
  const message = `The server refused ${asked}: ${preview(errorOf(exchange), 300)}`;
  return { fault: { message, mend: protocolVersion && UNPIN }, isRefusal: true };
}

export const initialize: Opener = async (rpc, spec, options, allowance) => {
  const ask = (protocolVersion: string) => {
    const params: JsonObject = {
      protocolVersion,
      capabilities: declare(options.capabilities, false),
      clientInfo: CLIENT_INFO,
    };
    return rpc.call(toMessage({ method: 'initialize', params }, rpc.nextId()), allowance);
  };
  let exchange = await ask(spec.protocolVersion ?? spec.handshake?.offers ?? HANDSHAKE_REVISIONS[0]);
  const offered = arrayOr(descend(errorOf(exchange), 'data', 'supported'));
  const older = HANDSHAKE_REVISIONS.slice(1).find((version) => offered.includes(version));
  if (older && !spec.protocolVersion) exchange = await ask(older);
  const result = resultOf(exchange);
  if (!result) return failed(exchange, 'initialize', spec);

  const readyAt = performance.now();
  const spoken = result.protocolVersion;
  if (spec.protocolVersion && spoken !== spec.protocolVersion) {
    const message = `The suite pins revision ${spec.protocolVersion}, but the server answered with ${preview(spoken)}.`;
    return { fault: { message, mend: UNPIN }, isRefusal: false };
  }
  if (!isHandshakeRevision(spoken)) {
    options.warn?.({
      kind: 'other',
      message: `The server answered initialize with an unknown revision: ${preview(spoken)}`,
    });
  }
  const protocolVersion = isString(spoken) && isHandshakeRevision(spoken) ? spoken : HANDSHAKE_REVISIONS[0];
  rpc.transport?.agree?.(protocolVersion);
  const ready = spec.handshake
    ? { method: spec.handshake.notification, params: {} }
    : { method: 'notifications/initialized' };
  await happensWithin(allowance.deadline - performance.now(), rpc.post(toMessage(ready)), options.signal);
  const [capabilities, serverInfo] = [objectOr(result.capabilities), objectOr(result.serverInfo)];
  return { opening: { protocolVersion, isStateless: false, capabilities, serverInfo, result }, readyAt };
};

export const discover: Opener = async (rpc, spec, options, allowance) => {
  const request = withMeta({ method: 'server/discover' }, envelope(options.capabilities));
  const exchange = await rpc.call(toMessage(request, rpc.nextId()), allowance, mirroredHeaders(request));
  const result = resultOf(exchange);
  if (!result) return failed(exchange, 'server/discover', spec);
  if (!arrayOr(result.supportedVersions).includes(STATELESS_REVISION)) {
    const message = `The server does not speak revision ${STATELESS_REVISION}. It offers ${preview(result.supportedVersions)}.`;
    return { fault: { message, mend: spec.protocolVersion && UNPIN }, isRefusal: true };
  }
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
