// Reads the `upstreams` key of a config, a suite and a test.

import type { Expectation } from '../../expect/tree.js';
import { inside, type Located, problemAt } from '../../files/source.js';
import type { Selector } from '../../json/path.js';
import { fillText } from '../../json/template.js';
import { child, isString, type Json, objectOr } from '../../json/value.js';
import { isHttpUrl } from '../../text/http.js';
import { didYouMean } from '../../text/suggest.js';
import { someOf } from '../../text/words.js';
import type { KeyReader } from '../model.js';
import { readIgnore } from './ignore.js';
import { readRequestRule } from './request-fields.js';
import { type Route, readRoutes } from './routes.js';

export interface UpstreamSpec {
  name: string;
  routes: Route[];
  /** The real service, with no slash at the end. It may still hold a variable that has no value yet. */
  url?: string;
  intercepts: boolean;
  /** The places in a request that replay does not compare. */
  ignore: Selector[];
  /** The files that its routes answer with. */
  inputs: string[];
}

export interface UpstreamCheck {
  routes: Route[];
  received?: Expectation;
}

/** What one test adds, by upstream. */
export type UpstreamChecks = Map<string, UpstreamCheck>;

function fieldOf({ value, location }: Located, key: string): Located | undefined {
  const field = child(value, key);
  return field === undefined ? undefined : { value: field, location: inside(location, key) };
}

function whyNotBaseUrl(text: string): [message: string, advice: string] | undefined {
  if (text.includes('${'))
    return ['"url" does not take environment variables.', 'Write the address, or a {{variable}} that "setup" gives.'];
  if (!isHttpUrl(text)) return ['"url" must be an http or https address.', 'Write it as in "https://api.example.com".'];
  const { username, password, search, hash } = new URL(text);
  if (!(username || password || search || hash)) return undefined;
  return [
    '"url" cannot hold a password, a query or a fragment.',
    'Leave it out. What the server sends is passed on, with its own credentials.',
  ];
}

function readUrl({ value, location }: Located, intercepts: boolean, reader: KeyReader): string {
  const text = fillText(String(value), reader.variables);
  if (reader.isPending(String(value))) {
    const message = 'With "intercept", "url" must be known before the suite runs.';
    if (intercepts) reader.problems.push(problemAt(location, message, 'Write the address out.'));
    return text;
  }
  const why = whyNotBaseUrl(text);
  if (!why) return new URL(text).href.replace(/[/?#]+$/, '');
  reader.problems.push(problemAt(location, ...why));
  return text;
}

/** `layers` are what the config and the suite say of this upstream, the suite first. */
function readUpstream(name: string, layers: Located[], reader: KeyReader): UpstreamSpec {
  const all = (key: string) => layers.flatMap((layer) => fieldOf(layer, key) ?? []);
  const [[url], [intercept]] = [all('url'), all('intercept')];
  const intercepts = intercept?.value === true;
  if (intercept && intercepts && !url) {
    const advice = 'Add the address that the server calls, as in "url": "https://api.example.com".';
    reader.problems.push(problemAt(intercept.location, '"intercept" needs "url" beside it.', advice));
  }
  const [ignored] = all('ignore');
  if (ignored && !url) {
    const advice = 'It applies to recordings. A route compares only what its "request" names.';
    reader.problems.push(problemAt(ignored.location, '"ignore" needs "url" beside it.', advice, 'key'));
  }
  const routes = all('routes').flatMap((written) => readRoutes(written, reader));
  return {
    name,
    routes,
    url: url && readUrl(url, intercepts, reader),
    intercepts,
    ignore: all('ignore').flatMap((written) => readIgnore(written, reader.problems)),
    inputs: filesOf(routes),
  };
}

const filesOf = (routes: Route[]): string[] =>
  routes.map(({ action }) => (isString(action) ? undefined : action.file)).filter(isString);

/** A later layer's routes come first, and its `url` and `intercept` win. */
export function readUpstreams(layers: Located[], reader: KeyReader): UpstreamSpec[] {
  const names = new Set(layers.flatMap(({ value }) => Object.keys(objectOr(value))));
  return [...names].map((name) =>
    readUpstream(name, layers.flatMap((layer) => fieldOf(layer, name) ?? []).reverse(), reader),
  );
}

function adviceForUnknown(name: string, names: string[]): string {
  if (names.length === 0) return `Declare it at the top of the suite: "upstreams": { ${JSON.stringify(name)}: {} }.`;
  return didYouMean(name, names) ?? `The upstreams are ${someOf(names)}.`;
}

export function readUpstreamChecks(written: Located, names: string[], reader: KeyReader): UpstreamChecks {
  const checks: UpstreamChecks = new Map();
  for (const [name, value] of Object.entries<Json>(objectOr(written.value))) {
    const own = { value, location: inside(written.location, name) };
    if (!names.includes(name)) {
      const message = `There is no upstream named ${JSON.stringify(name)}.`;
      reader.problems.push(problemAt(own.location, message, adviceForUnknown(name, names), 'key'));
      continue;
    }
    const [routes, received] = [fieldOf(own, 'routes'), fieldOf(own, 'received')];
    checks.set(name, {
      routes: routes ? readRoutes(routes, reader) : [],
      received: received && readRequestRule(received, 'requests', reader),
    });
  }
  return checks;
}
