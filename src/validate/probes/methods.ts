// Probes of single methods, on any transport.
import { isDeclared } from '../../connection/inventory.js';
import { type Exchange, errorOf, isError, METHOD_NOT_FOUND, resultOf } from '../../connection/model.js';
import { LIST_METHODS } from '../../connection/pages.js';
import { toMessage } from '../../connection/rpc.js';
import { mirroredHeaders } from '../../connection/stateless.js';
import { preview } from '../../json/preview.js';
import { arrayOr, child } from '../../json/value.js';
import {
  ask,
  harmlessRequest,
  INVALID_PARAMS,
  NO_SUCH_METHOD,
  NO_SUCH_TOOL,
  outcomeOf,
  type Probing,
  whileAlive,
} from './probing.js';

/** It is all digits, so that it also shows a server that turns ids into numbers. */
export const STRING_ID = '7040921';
const UNDECLARED_LIST_MS = 2000;

/** Says whether the server replied at all. */
async function probePing(probing: Probing): Promise<boolean> {
  const ping = await ask(probing, { method: 'ping', params: {} });
  if (!ping) return false;
  const result = resultOf(ping);
  if (!result || Object.keys(result).some((key) => key !== '_meta')) {
    const outcome = result ? `It answered with ${preview(result, 200)}` : outcomeOf(ping);
    probing.find('ping-unanswered', 'ping', `It must be answered with an empty result. ${outcome}`);
  }
  return !ping.fault;
}

async function probeStringId(probing: Probing): Promise<void> {
  const { connection, timeout, find } = probing;
  const request = harmlessRequest(connection);
  const headers = connection.opening.isStateless ? mirroredHeaders(request) : undefined;
  const answer = await whileAlive(probing, `${request.method} with a string id`, () =>
    connection.sendMessage(toMessage(request, STRING_ID), { timeout }, headers),
  );
  if (answer?.fault)
    find(
      'id-changed',
      request.method,
      `A request with the string id "${STRING_ID}" must get a reply with that same string. ${outcomeOf(answer)}`,
    );
}

async function probeUtilities(probing: Probing): Promise<void> {
  const { isStateless, capabilities } = probing.connection.opening;
  const report = (method: string, page: string, exchange: Exchange) =>
    probing.find(
      'capability-unanswered',
      method,
      `Its capability is declared, but this fails. ${outcomeOf(exchange)}`,
      `server/utilities/${page}`,
    );
  if (!isStateless && 'logging' in capabilities) {
    const answer = await ask(probing, { method: 'logging/setLevel', params: { level: 'error' } });
    if (answer && !resultOf(answer)) report('logging/setLevel', 'logging', answer);
  }
  const prompt = probing.lists.prompts?.find((each) => arrayOr(each.arguments).length > 0);
  if (!prompt || !('completions' in capabilities)) return;
  const params = {
    ref: { type: 'ref/prompt', name: prompt.name ?? '' },
    argument: { name: child(child(prompt.arguments, 0), 'name') ?? '', value: '' },
  };
  const answer = await ask(probing, { method: 'completion/complete', params });
  if (answer && (answer.fault || errorOf(answer)?.code === METHOD_NOT_FOUND))
    report('completion/complete', 'completion', answer);
}

async function probeUnknownMethod(probing: Probing): Promise<void> {
  const answer = await ask(probing, { method: NO_SUCH_METHOD, params: {} });
  const code = answer && errorOf(answer)?.code;
  if (!answer || code === METHOD_NOT_FOUND) return;
  const origin =
    code === INVALID_PARAMS ? '\nThe Python SDK 1.x answers so by default, so the cause may not be in your code.' : '';
  probing.find(
    'unknown-method',
    NO_SUCH_METHOD,
    `An unknown method must get the error ${METHOD_NOT_FOUND}. ${outcomeOf(answer)}${origin}`,
  );
}

async function probeUnknownTool(probing: Probing): Promise<void> {
  const { tools } = probing.lists;
  if (!tools || tools.some(({ name }) => name === NO_SUCH_TOOL)) return;
  const call = await ask(probing, { method: 'tools/call', params: { name: NO_SUCH_TOOL, arguments: {} } });
  if (call && !isError(call))
    probing.find(
      'unknown-tool-accepted',
      'tools/call',
      `A call to a tool that does not exist should fail. ${outcomeOf(call)}`,
    );
}

async function probeUndeclared(probing: Probing): Promise<void> {
  const { connection, find } = probing;
  const timeout = Math.min(probing.timeout, UNDECLARED_LIST_MS);
  for (const kind of ['tools', 'resources', 'prompts'] as const) {
    if (isDeclared(kind, connection)) continue;
    const method = LIST_METHODS[kind];
    const listing = await whileAlive(probing, method, () => connection.list(kind, { timeout }));
    if (listing && listing.items.length > 0)
      find(
        'capability-undeclared',
        method,
        `It lists ${kind}, but does not declare the capability "${kind}", so clients will not ask for them.`,
        `server/${kind}#capabilities`,
      );
  }
}

export async function probeMethods(probing: Probing): Promise<void> {
  const repliesToNumberId = probing.connection.opening.isStateless || (await probePing(probing));
  await probeUtilities(probing);
  await probeUnknownMethod(probing);
  await probeUnknownTool(probing);
  await probeUndeclared(probing);
  if (repliesToNumberId) await probeStringId(probing);
}
