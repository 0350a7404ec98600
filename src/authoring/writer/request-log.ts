// The requests that reach the upstreams during a call that is no test, as in `query` and `record`.
import type { SeenRequest } from '../../world/upstreams/request.js';
import type { World } from '../../world/world.js';

export type Requests = Map<string, SeenRequest[]>;

/** Gives a function that tells, by upstream, the requests that have arrived since now. */
export function requestsFromNow(world: World | undefined): () => Requests {
  const soFar = (): Requests => world?.upstreams?.sentOutsideTests ?? new Map();
  const before = soFar();
  return () => {
    const since = [...soFar()].map(([name, all]) => [name, all.slice(before.get(name)?.length ?? 0)] as const);
    return new Map(since.filter(([, requests]) => requests.length > 0));
  };
}
