// Expectations on the requests that a call sent to an upstream: for `received`, and for the routes that answer them.

import { stringifyJson } from '../../json/stringify.js';
import { deepEqual, type Json, type JsonObject, mapStrings, objectOr, omit } from '../../json/value.js';
import { madeUpCredentialsIn, replaceMadeUp } from '../../secrets/made-up.js';
import { namesSecretHeader } from '../../secrets/names.js';
import { MASK, Secrets } from '../../secrets/secrets.js';
import { secretsInRequest } from '../../world/upstreams/credentials.js';
import type { SeenRequest } from '../../world/upstreams/request.js';
import { type Captures, leaves } from './captures.js';
import type { Expectations } from './expectation.js';
import type { Queries } from './queries.js';

const MOST_LISTED = 25;
/** Such as "x-github-api-version" or "notion-version". The version of a client library changes with each install. */
const API_VERSION = /(^|-)api-version$|^(x-)?(?!sdk|client|app|lib|node|package|runtime)[a-z]+-version$/;
/** A client sets these itself, so an argument is equal to one only by chance. */
const TRANSPORT_HEADER = /^(host|connection|user-agent|content-length|accept-encoding|sec-.*)$/;
const SHORTEST_ARGUMENT = 3;

/** A test must also pass with a real key in the place of a made-up one. */
const masking = (secrets: Secrets) => (text: string) => replaceMadeUp(secrets.mask(text), MASK);

const factsOf = (request: Json) => [...leaves(request)].map((leaf) => stringifyJson(leaf));

/** Each request with the one most like it from the second run, in which they may have arrived in another order. */
function paired(first: JsonObject[], second: JsonObject[]): [JsonObject, JsonObject][] {
  const spare = second.map((request) => ({ request, facts: new Set(factsOf(request)) }));
  const take = (index: number) => (index === -1 ? undefined : spare.splice(index, 1)[0]?.request);
  const equals = first.map((own) => take(spare.findIndex(({ request }) => deepEqual(own, request))));
  return first.map((own, index) => {
    const equal = equals[index];
    if (equal) return [own, equal];
    const wanted = factsOf(own);
    const shared = spare.map(({ facts }) => wanted.filter((fact) => facts.has(fact)).length);
    return [own, take(shared.indexOf(Math.max(...shared))) ?? own];
  });
}

export class RequestRules {
  readonly #arguments: Set<string>;

  /** `call` is the call that caused the requests. */
  constructor(
    private readonly expectations: Expectations,
    private readonly captures: Captures,
    private readonly queries: Queries,
    call: JsonObject,
  ) {
    const texts = [...leaves(call.arguments)].map(([, value]) => String(value));
    this.#arguments = new Set(texts.filter(({ length }) => length >= SHORTEST_ARGUMENT));
  }

  /** Nothing shows whether requests were sent in turn or at once, so their order is never checked. */
  received(first: SeenRequest[], second: SeenRequest[]): Json | undefined {
    const isSameCount = first.length === second.length;
    const [fewer, more] = first.length <= second.length ? [first, second] : [second, first];
    if (fewer.length === 0) return more.length === 0 ? [] : undefined;
    if (isSameCount && first.length <= MOST_LISTED) {
      const rules = this.#rules(first, second);
      return rules.length === 1 ? rules : { unordered: rules };
    }
    const alike = (request: SeenRequest) => (other: SeenRequest) => other.path === request.path;
    const sample = first.find((request) => second.some(alike(request)));
    const [rule] = sample ? this.#rules([sample], second.filter(alike(sample)).slice(0, MOST_LISTED)) : [];
    return { ...(isSameCount ? { length: first.length } : { minLength: 1 }), ...(rule && { contains: rule }) };
  }

  /** The `request` of each route. `sent` are all of the call's requests to that upstream. */
  ofRoutes(first: JsonObject[], second: JsonObject[], sent: SeenRequest[]): Json[] {
    // Where the address tells a request from the others, a changed body is better explained by `received`.
    const isOnlyOne = ({ method, path }: JsonObject) =>
      sent.filter((each) => each.method === method && each.path === path).length === 1;
    const secrets = this.#secretsIn(sent);
    const form = (route: JsonObject) => objectOr(mapStrings(objectOr(route.request), masking(secrets)));
    return paired(first.map(form), second.map(form)).map(([a, b], index) => {
      const needed = isOnlyOne(objectOr(first[index]?.request)) ? omit(a, (key) => key === 'body') : a;
      return this.expectations.ofRequest(needed, b);
    });
  }

  #rules(first: SeenRequest[], second: SeenRequest[]): Json[] {
    const secrets = this.#secretsIn([...first, ...second]);
    const form = (request: SeenRequest) => this.#worthExpecting(request, secrets);
    return paired(first.map(form), second.map(form)).map(([a, b]) => {
      const rule = this.queries.spellOut(objectOr(this.expectations.ofRequest(a, b)), a, b, this.expectations.sight);
      const credentials = Object.keys(objectOr(a.headers)).filter(
        (name) => objectOr(a.headers)[name] === MASK && name in objectOr(rule.headers),
      );
      if (credentials.length === 0) return rule;
      const present = Object.fromEntries(credentials.map((name) => [name, { present: true }]));
      return { ...rule, headers: { ...objectOr(rule.headers), ...present } };
    });
  }

  /** The suite may know nothing of these, as with a token from a login. */
  #secretsIn(requests: SeenRequest[]): Secrets {
    const secrets = new Secrets();
    for (const value of new Set(requests.flatMap(secretsInRequest)))
      if (!this.captures.wasSent(value)) secrets.add(value);
    return secrets;
  }

  /** Most headers are left out, because they change with the server's libraries. */
  #worthExpecting({ method, path, query, headers, body }: SeenRequest, secrets: Secrets): JsonObject {
    const kept = Object.entries(headers).flatMap(([name, value]) => {
      const holdsKey = this.expectations.sight.holdsSecret(value) || madeUpCredentialsIn(value).length > 0;
      if (namesSecretHeader(name) || holdsKey) return [[name, MASK]];
      const carriesArgument = this.#arguments.has(value) && !TRANSPORT_HEADER.test(name);
      return carriesArgument || API_VERSION.test(name) ? [[name, value]] : [];
    });
    const request = { method, path, query, headers: Object.fromEntries(kept), body };
    const filled = omit(request, (key, value) => (key === 'body' ? value === '' : deepEqual(value, {})));
    return objectOr(mapStrings(filled, masking(secrets)));
  }
}

/** Routes with equal requests answer in turn, since the first would otherwise take them all. */
export function inTurn(routes: JsonObject[]): JsonObject[] {
  const distinct = routes.filter((route, index) => routes.findIndex((other) => deepEqual(other, route)) === index);
  return distinct.map((route, index) =>
    distinct.slice(index + 1).some(({ request }) => deepEqual(request, route.request)) ? { times: 1, ...route } : route,
  );
}
