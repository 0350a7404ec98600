// How the tools of each server were used, over several reports.
import { groupBy } from '../group-by.js';
import type { Report, ServerStrength, Strength, ToolStrength } from '../results.js';
import { toStrength } from '../run/totals.js';

const isWithin = (path: string, outer: string) =>
  path === outer || path.startsWith(`${outer}.`) || path.startsWith(`${outer}[`);

/** One report may lack all of `filter`, and another only `filter.tag`. Then `filter.tag` is what was never sent. */
function joinTool(name: string, parts: ToolStrength[]): ToolStrength {
  const unsentArguments = [...new Set(parts.flatMap((part) => part.unsentArguments))].filter((path) =>
    parts.every((part) => part.unsentArguments.some((outer) => isWithin(path, outer))),
  );
  return { name, called: parts.some(({ called }) => called), unsentArguments };
}

function joinServers(all: ServerStrength[]): ServerStrength[] {
  return [...groupBy(all, ({ server }) => server)]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([server, parts]) => {
      const tools = parts.flatMap((part) => part.tools);
      return {
        server,
        tools: [...groupBy(tools, ({ name }) => name)].map(([name, same]) => joinTool(name, same)),
        listingFault: parts.find(({ listingFault }) => listingFault)?.listingFault,
      };
    });
}

export function mergeStrength(reports: Report[], threshold: number | undefined): Strength | undefined {
  const measured = reports.flatMap(({ strength }) => strength ?? []);
  if (measured.length === 0) return undefined;
  // A report that does not say which tools it called may have called any.
  const isKnown = reports.every(({ strength }) => strength?.servers);
  return toStrength(
    reports.flatMap(({ suites }) => suites),
    {
      threshold: threshold ?? measured[0]?.threshold,
      servers: isKnown ? joinServers(measured.flatMap(({ servers = [] }) => servers)) : undefined,
      filtered: measured.some(({ filtered }) => filtered) || undefined,
    },
  );
}
