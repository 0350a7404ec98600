import { hasTimeLimit } from '../budget/budget.js';
import { PORT_VARIABLE, takesFreePort } from '../connection/free-port.js';
import { groupBy } from '../group-by.js';
import { nodeOs } from '../libraries.js';
import { type Suite, stepsOf, type Test } from '../suite/model.js';
import type { RunOptions } from './options.js';
import type { Selected } from './select.js';
import type { SetupOutcome } from './setup.js';

interface Job {
  /** Nothing else may run beside it. */
  needsQuiet: boolean;
  /** Addresses and setup modules. Jobs with one in common take turns. */
  resources: string[];
}

/** Suites that run in turn on one server. Most have one. */
interface SuiteJob extends Job {
  members: Selected[];
}

function isTimed({ suite, tests }: Selected, { baseline, saveBaseline, against }: RunOptions): boolean {
  const isSampled = Boolean(baseline || saveBaseline || against);
  const budgets = [...stepsOf(suite), ...tests].map(({ budget }) => budget);
  return (
    hasTimeLimit(suite.limits.values) ||
    budgets.some((budget) => budget && (hasTimeLimit(budget.limits) || (isSampled && budget.iterations > 1)))
  );
}

/** `mayDeclarePort` is whether `setup` can give `port` a fixed value. */
function addressOf({ server: shared, variables }: Suite, mayDeclarePort: boolean, test?: Test): string[] {
  const server = test?.server?.spec ?? shared;
  const { http } = server;
  if (!http || (takesFreePort(server) && !variables.has(PORT_VARIABLE) && !mayDeclarePort)) return [];
  if (!URL.canParse(http.url)) return [http.url];
  const { hostname, port } = new URL(http.url);
  return [`${hostname.replace(/^(127\.0\.0\.1|\[::1\]|0\.0\.0\.0)$/, 'localhost')}:${port}`];
}

/** A setup module that runs twice at once would often want the same port or database. */
const resourcesOf = ({ suite, tests }: Selected) => [
  ...addressOf(suite, suite.setup !== undefined),
  ...tests.flatMap((test) => (test.server ? addressOf(suite, suite.setup !== undefined, test) : [])),
  ...(suite.setup ? [suite.setup.file] : []),
];

/** An isolated suite fills the job slots with its own tests. */
const runsAlone = (selected: Selected, options: RunOptions) =>
  isTimed(selected, options) || (selected.suite.isIsolated === true && selected.tests.length > 1);

/** One job for each test of an isolated suite. */
export const toTestJobs = (
  { suite, tests, setup }: Selected & { setup: SetupOutcome },
  options: RunOptions,
): (Job & { test: Test })[] =>
  tests.map((test) => ({
    test,
    needsQuiet: isTimed({ suite, tests: [test] }, options),
    resources: addressOf(suite, PORT_VARIABLE in setup.variables, test),
  }));

export function toJobs(suites: Selected[], options: RunOptions): SuiteJob[] {
  const groups = groupBy(suites, (selected) => {
    const { sharesServer, server, revisions } = selected.suite;
    return sharesServer ? JSON.stringify([server, revisions]) : selected;
  });
  const isAlone = groups.size === 1;
  return [...groups.values()].map((members) => ({
    members,
    needsQuiet: !isAlone && members.some((each) => runsAlone(each, options)),
    resources: members.flatMap(resourcesOf),
  }));
}

/** Starts each job as soon as it disturbs none that is running, the earliest first. */
export async function runJobs<Each extends Job>(
  jobs: Each[],
  most: number | undefined,
  run: (job: Each) => Promise<void>,
): Promise<void> {
  const limit = jobs.length === 1 ? 1 : (most ?? nodeOs().availableParallelism());
  const waiting = new Set(jobs);
  const running = new Map<Job, Promise<unknown>>();
  const disturbs = (a: Job, b: Job) =>
    a.needsQuiet || b.needsQuiet || a.resources.some((each) => b.resources.includes(each));
  while (waiting.size > 0 || running.size > 0) {
    for (const job of waiting) {
      if (running.size >= limit) break;
      if ([...running.keys()].some((other) => disturbs(job, other))) continue;
      waiting.delete(job);
      running.set(
        job,
        run(job).then(() => running.delete(job)),
      );
    }
    await Promise.race(running.values());
  }
}
