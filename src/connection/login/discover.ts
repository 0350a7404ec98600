// Finds out where to log in to a server, and what to ask for.
import { causeOf } from '../../problem.js';
import { loginAddress, showUrl, transferFault } from '../http/faults.js';
import { type HttpSpec, ServerFailure } from '../model.js';
import { challengeIn } from '../oauth/challenge.js';
import { discoverProvider, type Provider } from '../oauth/metadata.js';
import { providerFetch } from '../oauth/provider.js';

/** Some servers let anyone initialize, so it asks for the tools. A server on the older SSE transport takes only a GET. */
async function findRefusal({ url, headers: given }: HttpSpec, signal: AbortSignal): Promise<Response | undefined> {
  const { authorization: _, ...kept } = given;
  const headers = { accept: 'application/json, text/event-stream', 'content-type': 'application/json', ...kept };
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/list', params: {} });
  for (const request of [{ method: 'POST', body }, { method: 'GET' }]) {
    const response = await providerFetch(loginAddress(url), { ...request, headers, signal }).catch((error) => {
      throw new ServerFailure(transferFault(causeOf(error) ?? error, url));
    });
    await response.body?.cancel();
    if (response.status === 401) return response;
  }
  return undefined;
}

/** The scope is the one that the server's 401 names, or else those in its metadata. */
export async function discover(spec: HttpSpec, signal: AbortSignal): Promise<{ provider: Provider; scope: string }> {
  const refusal = await findRefusal(spec, signal);
  const { scope, resourceMetadata } = refusal ? challengeIn(refusal) : {};
  const { offeredScopes, ...provider } = await discoverProvider(loginAddress(spec.url), resourceMetadata, signal);
  if (!refusal && !provider.resource && !provider.metadata)
    throw new ServerFailure({
      message: `${showUrl(spec.url)} does not ask for a login: it sent no HTTP 401, and has no OAuth metadata.`,
      mend: 'Check the URL, or test the server without a login.',
    });
  return { provider, scope: scope ?? offeredScopes.join(' ') };
}
