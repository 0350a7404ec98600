import { hasTimeLimit } from '../budget/budget.js';
import { groupBy } from '../group-by.js';
import { nodeOs } from '../libraries.js';
import type { RunOptions } from './options.js';
import type { Selected } from './select.js';

/** Suites that run in turn on one server. Most have one. */
export interface Job {
  members: Selected[];
  /** It is timed, so nothing else may run. */
  needsQuiet: boolean;
  /** Addresses and setup modules. Jobs with one in common take turns. */
  resources: string[];
}

function isTimed({ suite, tests }: Selected, { baseline, saveBaseline }: RunOptions): boolean {
  const isSampled = baseline !== undefined || saveBaseline !== undefined;
  const budgets = [...suite.beforeAll, ...tests, ...suite.afterAll].map(({ budget }) => budget);
  return (
    hasTimeLimit(suite.limits.values) ||
    budgets.some((budget) => budget && (hasTimeLimit(budget.limits) || (isSampled && budget.iterations > 1)))
  );
}

function resourcesOf({ suite: { server, setup } }: Selected): string[] {
  const url = server.http && new URL(server.http.url);
  const address = url && `${url.hostname.replace(/^(127\.0\.0\.1|\[::1\]|0\.0\.0\.0)$/, 'localhost')}:${url.port}`;
  // A setup module that runs twice at once would often want the same port or database.
  return [address, setup?.file].filter((each) => each !== undefined);
}

export function toJobs(suites: Selected[], options: RunOptions): Job[] {
  const groups = groupBy(suites, (selected) => {
    const { sharesServer, server, revisions } = selected.suite;
    return sharesServer ? JSON.stringify([server, revisions]) : selected;
  });
  const isAlone = groups.size === 1;
  return [...groups.values()].map((members) => ({
    members,
    needsQuiet: !isAlone && members.some((each) => isTimed(each, options)),
    resources: members.flatMap(resourcesOf),
  }));
}

/** Starts each job as soon as it disturbs none that is running, the earliest first. */
export async function runJobs(jobs: Job[], most: number | undefined, run: (job: Job) => Promise<void>): Promise<void> {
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
