// The requests that upstreams got during a test, with one small change to one of them.
import { stringifyJson } from '../../json/stringify.js';
import { descend, type Segment } from '../../json/value.js';
import { namesOrdinaryData, namesSecretHeader } from '../../secrets/names.js';
import { MASK } from '../../secrets/secrets.js';
import { shownRequest } from '../../world/upstreams/credentials.js';
import type { SeenRequest } from '../../world/upstreams/request.js';
import type { UpstreamTraffic } from '../../world/upstreams/traffic.js';
import { affordableChanges, applyChange, type Change, changesIn, sampleTopFirst } from './changes.js';

export interface WrongRequest {
  upstream: UpstreamTraffic;
  /** The request as it was sent, and its place among those of its upstream. */
  request: SeenRequest;
  index: number;
  /** Where in the request. Empty when the whole of it is dropped. */
  path: Segment[];
  kind: Change['kind'] | 'was not sent';
}

/** Libraries add headers such as "idempotency-key" and "sec-websocket-key" by themselves. */
const isCredentialHeader = (name: string) =>
  namesSecretHeader(name) && !namesOrdinaryData(name) && !name.startsWith('sec-');

function* changesTo({ headers, query, body }: SeenRequest): Generator<Pick<WrongRequest, 'path' | 'kind'>> {
  yield { path: [], kind: 'was not sent' };
  yield { path: ['method'], kind: 'changed' };
  yield { path: ['path'], kind: 'changed' };
  for (const name of Object.keys(headers).filter(isCredentialHeader))
    yield { path: ['headers', name], kind: 'was removed' };
  yield* changesIn(query, ['query']);
  if (body !== '') yield* changesIn(body, ['body']);
}

/** A test should check that a credential is there, and never its value. */
function changesCredential({ request, path, kind }: WrongRequest, mask: (text: string) => string): boolean {
  return kind === 'changed' && descend(shownRequest(request, mask), ...path) === MASK;
}

export function wrongRequests(upstreams: UpstreamTraffic[], mask: (text: string) => string): WrongRequest[] {
  function* all(): Generator<WrongRequest> {
    for (const upstream of upstreams)
      for (const [index, request] of upstream.requests.entries())
        for (const change of changesTo(request)) yield { upstream, request, index, ...change };
  }
  const most = affordableChanges(stringifyJson(upstreams.map(({ requests }) => requests)).length);
  return sampleTopFirst(all, most, ({ path }) => path.length <= 2).filter((each) => !changesCredential(each, mask));
}

/** Gives nothing for a request that is dropped. A method and a path keep their form. */
export function makeRequest({ request, path, kind }: WrongRequest): SeenRequest | undefined {
  if (kind === 'was not sent') return undefined;
  if (path[0] === 'method') return { ...request, method: request.method === 'GET' ? 'POST' : 'GET' };
  if (path[0] !== 'path') return applyChange(request, { path, kind }) as SeenRequest;
  const folder = request.path.slice(0, request.path.lastIndexOf('/'));
  return { ...request, path: `${folder}/${request.path.endsWith('/xyzzy') ? 'plugh' : 'xyzzy'}` };
}
