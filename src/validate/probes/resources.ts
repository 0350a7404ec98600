import { isDeclared } from '../../connection/inventory.js';
import { errorOf, resultOf } from '../../connection/model.js';
import { preview } from '../../json/preview.js';
import { arrayOr, isObject, isString, type Json } from '../../json/value.js';
import { cacheMismatches } from '../shapes.js';
import { ask, INVALID_PARAMS, outcomeOf, type Probing, whileAlive } from './probing.js';

const READ = 'resources/read';
const NO_SUCH_RESOURCE = 'mcp-jest://no-such-resource';
const MOST_UI_RESOURCES = 100;

function uiAddressesIn(value: Json | undefined): string[] {
  if (isString(value)) return value.startsWith('ui://') ? [value] : [];
  return (isObject(value) ? Object.values(value) : arrayOr(value)).flatMap(uiAddressesIn);
}

async function probeUiResources(probing: Probing): Promise<void> {
  const { connection, lists, timeout, find } = probing;
  const named = [...(lists.resources ?? []).map(({ uri }) => uri), ...(lists.tools ?? []).map(({ _meta }) => _meta)];
  const uris = [...new Set(named.flatMap(uiAddressesIn))].slice(0, MOST_UI_RESOURCES);
  const read = async (uri: string) => ({
    uri,
    answer: await connection.request({ method: READ, params: { uri } }, { timeout }),
  });
  for (const { uri, answer } of (await whileAlive(probing, READ, () => Promise.all(uris.map(read)))) ?? []) {
    const result = resultOf(answer);
    if (arrayOr(result?.contents).length > 0) continue;
    const outcome = result ? 'Its result has no contents.' : outcomeOf(answer);
    find(
      'ui-resource-unreadable',
      `resource ${preview(uri)}`,
      `It cannot be read, so a client has no interface to show. ${outcome}`,
    );
  }
}

async function probeUnknownResource(probing: Probing): Promise<void> {
  const { connection, lists, find } = probing;
  // A template that begins with a variable may match any address.
  if (lists.resourceTemplates?.some(({ uriTemplate }) => String(uriTemplate).startsWith('{'))) return;
  const answer = await ask(probing, { method: READ, params: { uri: NO_SUCH_RESOURCE } });
  if (!answer) return;
  if (connection.opening.isStateless && errorOf(answer)?.code !== INVALID_PARAMS)
    find(
      'unknown-resource',
      READ,
      `A resource that does not exist must get the error ${INVALID_PARAMS}. ${outcomeOf(answer)}`,
    );
  else if (!errorOf(answer))
    find('unknown-resource-accepted', READ, `A resource that does not exist should get an error. ${outcomeOf(answer)}`);
}

async function probeCaching(probing: Probing): Promise<void> {
  const uri = probing.lists.resources?.[0]?.uri;
  const answer = isString(uri) ? await ask(probing, { method: READ, params: { uri } }) : undefined;
  const result = answer && resultOf(answer);
  for (const mismatch of result ? cacheMismatches(result) : []) probing.find('cache-fields', READ, `${mismatch}.`);
}

export async function probeResources(probing: Probing): Promise<void> {
  await probeUiResources(probing);
  if (!isDeclared('resources', probing.connection)) return;
  await probeUnknownResource(probing);
  if (probing.connection.opening.isStateless) await probeCaching(probing);
}
