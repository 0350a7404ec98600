// Made-up replies as ordinary routes. A route names no more of its request than it takes to tell it from the others.
import { groupBy } from '../../group-by.js';
import { stringifyJson } from '../../json/stringify.js';
import { deepEqual, descend, isObject, type Json, type JsonObject, objectOr } from '../../json/value.js';
import type { SeenRequest } from '../../world/upstreams/request.js';

export interface Answered {
  upstream: string;
  request: SeenRequest;
  response: JsonObject;
}

type Leaf = { path: string[]; value: Json };

function leavesOf(value: Json, path: string[]): Leaf[] {
  if (!isObject(value)) return [{ path, value }];
  return Object.entries(value).flatMap(([key, field]) => leavesOf(field, [...path, key]));
}

const withLeaf = (object: Json | undefined, { path: [key = '', ...rest], value }: Leaf): JsonObject => ({
  ...objectOr(object),
  [key]: rest.length === 0 ? value : withLeaf(descend(object, key), { path: rest, value }),
});

const holds = (request: SeenRequest, { path, value }: Leaf) => deepEqual(value, descend(request, ...path));

/** For each of the others, the shortest value in which this request differs from it. */
function differences({ query, body }: SeenRequest, others: SeenRequest[]): Leaf[] {
  const leaves = leavesOf({ query, body }, []).sort(
    (a, b) => stringifyJson(a.value).length - stringifyJson(b.value).length,
  );
  const chosen: Leaf[] = [];
  for (const other of others) {
    const differs = (leaf: Leaf) => !holds(other, leaf);
    const leaf = chosen.some(differs) ? undefined : leaves.find(differs);
    if (leaf) chosen.push(leaf);
  }
  return chosen;
}

/** They all have one method and path. The route that asks for more comes first. */
function routesAt(all: Answered[]): JsonObject[] {
  const routes = all
    .map(({ request, response }) => {
      const others = all.filter((other) => !deepEqual(other.response, response)).map((other) => other.request);
      return { request, response, leaves: differences(request, others) };
    })
    .sort((a, b) => b.leaves.length - a.leaves.length);
  // A route that an earlier one always beats would never be used, which fails its test.
  const used = all.map(({ request }) => routes.find(({ leaves }) => leaves.every((leaf) => holds(request, leaf))));
  return routes
    .filter((route) => used.includes(route))
    .map(({ request: { method, path }, response, leaves }) => ({
      request: leaves.reduce<JsonObject>(withLeaf, { method, path }),
      response,
    }));
}

const placeOf = ({ request: { method, path } }: Answered) => `${method} ${path}`;

/** By upstream, in an order that does not depend on which of two parallel requests came first. */
export function routesFor(answered: Answered[]): Record<string, JsonObject[]> {
  const keyOf = (each: Answered) => placeOf(each) + stringifyJson([each.request.query, each.request.body]);
  const sorted = answered.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
  return Object.fromEntries(
    [...groupBy(sorted, ({ upstream }) => upstream)].map(([name, all]) => [
      name,
      [...groupBy(all, placeOf).values()].flatMap(routesAt),
    ]),
  );
}
