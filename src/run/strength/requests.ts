// Whether a test that passed would notice a wrong request to an upstream. Nothing is sent, so the reply stays as it was.
import { isDeepStrictEqual } from 'node:util';
import { evaluate } from '../../expect/evaluate.js';
import type { Expectation } from '../../expect/tree.js';
import type { Views } from '../../expect/views.js';
import { formatPath } from '../../json/path.js';
import type { Json } from '../../json/value.js';
import type { TestStrength } from '../../results.js';
import type { ProbeOutcome } from '../../snapshot/probe.js';
import { withoutCredentials } from '../../world/upstreams/credentials.js';
import type { SeenRequest } from '../../world/upstreams/request.js';
import type { Route } from '../../world/upstreams/routes.js';
import type { Handling, UpstreamTraffic } from '../../world/upstreams/traffic.js';
import { writes } from '../../world/upstreams/writes.js';
import { type Attempt, matchContextOf } from '../attempt.js';
import { tally } from './tally.js';
import { makeRequest, type WrongRequest, wrongRequests } from './wrong-requests.js';

/** Without a rule, anything matches. */
type Matches = (rule: Expectation | undefined, value: Json) => Promise<boolean>;

/** A test fails when one of its own routes is never used. */
function leavesRouteUnused({ upstream, request }: WrongRequest, route: Route | undefined): boolean {
  if (!route || !upstream.check?.routes.includes(route)) return false;
  return !upstream.requests.some((other) => other !== request && upstream.handlings.get(other)?.route === route);
}

/** Such a test is about what the tool does when its API fails, and leaves the request to another test. */
function onlyMeetsOutage({ upstream: { check, handlings }, request }: WrongRequest): boolean {
  const route = handlings.get(request)?.route;
  if (!route || route.request || check?.received || !check?.routes.includes(route)) return false;
  return typeof route.action === 'string' || route.action.status >= 500;
}

async function routeFor(
  changed: SeenRequest,
  request: SeenRequest,
  { routes, route: taken }: Handling,
  matches: Matches,
): Promise<Route | undefined> {
  const passedOver = taken ? routes.slice(0, routes.indexOf(taken)) : routes;
  for (const route of routes) {
    const wasUsedUp = passedOver.includes(route) && (await matches(route.request, request));
    if (!wasUsedUp && (await matches(route.request, changed))) return route;
  }
  return undefined;
}

/** Replay compares all of a request, but for its credential headers and what `ignore` names. */
function judgeByRecording({ request, path }: WrongRequest, { ignore }: Handling): ProbeOutcome {
  if (path[0] === 'headers') return 'missed';
  const ignored = ignore.flatMap((selector) => selector.select(request, Infinity));
  const isIgnored = ignored.some(({ location }) => location.every((key, depth) => key === path[depth]));
  return isIgnored && path[0] !== 'method' && path[0] !== 'path' ? 'ignored' : 'noticed';
}

async function judgeRequest(wrong: WrongRequest, matches: Matches, isStrict: boolean): Promise<ProbeOutcome> {
  const { upstream, request, index } = wrong;
  const changed = makeRequest(wrong);
  const requests = changed ? upstream.requests.with(index, changed) : upstream.requests.toSpliced(index, 1);
  if (!(await matches(upstream.check?.received, requests))) return 'noticed';

  const handling = upstream.handlings.get(request);
  if (!handling) return 'ignored';
  const route = changed && (await routeFor(changed, request, handling, matches));
  if (route !== handling.route && leavesRouteUnused(wrong, handling.route)) return 'noticed';
  if (!changed) {
    // A recorded write that is not sent gives a warning.
    const warns = !handling.route && writes({ request, response: { status: 200 } });
    return warns && isStrict ? 'noticed' : 'missed';
  }
  if (!route) return handling.route ? 'noticed' : judgeByRecording(wrong, handling);
  // Only another call could tell what the server makes of another answer.
  return isDeepStrictEqual(route.action, handling.route?.action) ? 'missed' : 'ignored';
}

/** Gives nothing when the test sent no request. */
export async function measureRequests(
  upstreams: UpstreamTraffic[],
  views: Views,
  attempt: Attempt,
): Promise<TestStrength | undefined> {
  const { options, stage } = attempt.context;
  const matches: Matches = async (rule, value) => {
    if (!rule) return true;
    // A warning about a made-up request would be a false one.
    const { mismatches, isBroken } = await evaluate(rule, value, { ...matchContextOf(attempt, views), warn() {} });
    return mismatches.length === 0 && !isBroken;
  };
  return tally(
    wrongRequests(upstreams, options.secrets.mask).filter((wrong) => !onlyMeetsOutage(wrong)),
    (wrong) => judgeRequest(wrong, matches, options.strict === true),
    ({ upstream, request, index, path, kind }) => {
      const whole = formatPath(['upstreams', upstream.name, 'received', index, ...path]);
      const [shown] = withoutCredentials([{ message: stage.world?.hide(whole) ?? whole }], [request]);
      return { path: shown?.message ?? '', change: kind };
    },
  );
}
