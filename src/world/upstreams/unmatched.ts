// Explains a request that nothing answers.
import { describeMismatch, differences, type Verdict } from '../../expect/evaluate.js';
import { toFailures } from '../../expect/failures.js';
import type { Mismatch } from '../../expect/tree.js';
import { displayPath } from '../../files/read.js';
import { formatPath, type Selector } from '../../json/path.js';
import { abridge, cut, firstDifference, preview } from '../../json/preview.js';
import { isString, objectOr, omit } from '../../json/value.js';
import type { Failure } from '../../results.js';
import { plural } from '../../text/words.js';
import type { Exchange, StoredRequest } from './exchange.js';
import { compared, ignorePathOf } from './ignore.js';
import type { SeenRequest } from './request.js';
import { placeOf, type Route } from './routes.js';
import { fits } from './stored-text.js';

const MOST_DIFFERENCES = 3;
const MOST_SHOWN = 300;
const MOST_KEPT = 2000;

/** A route that did not answer. With no mismatch, it has used up its `times`. */
export interface Miss {
  route: Route;
  verdict: Verdict;
}

interface Unmatched {
  upstream: string;
  /** With its secrets masked. */
  request: SeenRequest;
  misses: Miss[];
  /** Set when the upstream has a `url`. */
  recorded?: { file: string; exchanges: Exchange[]; request: StoredRequest; ignore: Selector[] };
}

interface Candidate {
  title: string;
  isRecorded?: boolean;
  verdict: Verdict;
}

export const pathOfUpstream = (name: string): string => formatPath(['upstreams', name]);

export const titleOf = ({ method, path }: { method?: string; path: string }): string =>
  `${method} ${cut(path, MOST_SHOWN)}`;

/** Another path is further off than anything else, and less so the more of its start it shares. */
function distanceOf({ path: [field], expected, received }: Mismatch): number {
  if (field === 'method') return 100;
  if (field !== 'path') return 1;
  return (
    10_000 - (isString(expected) && isString(received) ? Math.min(firstDifference(expected, received), 40) * 200 : 0)
  );
}

function nearestOf(candidates: Candidate[]): Candidate | undefined {
  const distance = ({ verdict }: Candidate) => verdict.mismatches.reduce((sum, each) => sum + distanceOf(each), 0);
  return candidates.toSorted((a, b) => distance(a) - distance(b))[0];
}

function candidateOf({ route, verdict }: Miss): Candidate {
  const title =
    verdict.mismatches.length > 0
      ? `The nearest route, ${placeOf(route)}, differs:`
      : `The route ${placeOf(route)} matches, but has used up its "times": ${route.times}.`;
  return { title, verdict };
}

function recordedCandidates({ exchanges, request, ignore }: NonNullable<Unmatched['recorded']>): Candidate[] {
  return exchanges.map((exchange) => {
    const [stored, seen] = compared(exchange.request, request, ignore);
    const mismatches = differences(stored, seen).filter(
      ({ expected, received }) => expected === undefined || !fits(expected, received),
    );
    return {
      title: 'The nearest recorded request differs:',
      isRecorded: true,
      verdict: { mismatches, isBroken: false, seen },
    };
  });
}

function describeNearest({ title, verdict: { mismatches } }: Candidate): string[] {
  const more = mismatches.length - MOST_DIFFERENCES;
  return [
    title,
    ...mismatches.slice(0, MOST_DIFFERENCES).map((mismatch) => `  ${describeMismatch(mismatch)}`),
    ...(more > 0 ? [`  … and ${plural(more, 'more difference')}`] : []),
  ];
}

/** Headers that no route asked about would bury the difference. */
function diffOf(verdict: Verdict): string | undefined {
  const shown = new Set(['method', 'path', ...verdict.mismatches.map(({ path }) => path[0])]);
  const seen = omit(objectOr(verdict.seen), (field) => !shown.has(field));
  return toFailures({ ...verdict, seen }).at(-1)?.diff;
}

function describeRequest({ query, body }: SeenRequest): string[] {
  return [
    ...(Object.keys(query).length > 0 ? [`Its query: ${preview(query, MOST_SHOWN)}`] : []),
    ...(body === '' ? [] : [`Its body: ${preview(body, MOST_SHOWN)}`]),
  ];
}

/** Only when the request would match without a few single values. */
function suggestIgnoring({ isRecorded, verdict: { mismatches } }: Candidate, upstream: string): string[] {
  const paths = mismatches.map(({ path }) => ignorePathOf(path));
  if (!isRecorded || paths.length === 0 || paths.length > MOST_DIFFERENCES || paths.includes(undefined)) return [];
  return [
    `If that changes on every run, as a time or a random id does, add this beside the "url" of ${upstream}:`,
    `  "ignore": [${paths.map((path) => JSON.stringify(path)).join(', ')}]`,
  ];
}

function describeFix({ request: { method, path }, recorded }: Unmatched): string[] {
  const pathRule = path.includes('***')
    ? `{ "startsWith": ${preview(path.split('***')[0], MOST_SHOWN)} }`
    : preview(path, MOST_SHOWN);
  const route = `  { "request": { "method": "${method}", "path": ${pathRule} }, "response": { "json": {} } }`;
  if (!recorded) return ['If the server should send it, add this to "routes" and fill in the answer:', route];
  return [
    `To record it in ${displayPath(recorded.file)}, run again with --record-upstreams.`,
    'Or add this to "routes":',
    route,
  ];
}

export function explainUnmatched(unmatched: Unmatched): Failure {
  const { upstream, request, misses, recorded } = unmatched;
  const nearest = nearestOf([...misses.map(candidateOf), ...(recorded ? recordedCandidates(recorded) : [])]);
  const ofNearest = nearest ? [...describeNearest(nearest), ...suggestIgnoring(nearest, upstream)] : [];
  const lines = [...describeRequest(request), ...ofNearest, ...describeFix(unmatched)];
  return {
    path: pathOfUpstream(upstream),
    message: `${recorded ? 'no route or recording' : 'no route'} matches ${titleOf(request)}`,
    received: abridge(request, MOST_KEPT),
    diff: nearest && diffOf(nearest.verdict),
    mend: lines.join('\n'),
  };
}
