import type { Coverage, ItemCoverage } from '../results.js';
import { printable } from '../text/printable.js';

function countLine(kind: string, items: ItemCoverage[]): string {
  const missed = items.filter(({ called }) => !called);
  const named = (label: string, some: ItemCoverage[]) =>
    some.length > 0 ? `; ${label} ${some.map(({ name }) => name).join(', ')}` : '';
  const uncalled = missed.filter(({ errorsOnly }) => !errorsOnly);
  const failing = missed.filter(({ errorsOnly }) => errorsOnly);
  return `  ${kind}: ${items.length - missed.length} of ${items.length} called${named('not', uncalled)}${named('errors only:', failing)}`;
}

/** What no test asked for, as lines that are indented under their server. */
export function coverageLines({ servers }: Coverage): string[] {
  return servers.flatMap(({ server, tools, resources, prompts }) => {
    const kinds: [string, ItemCoverage[]][] = Object.entries({ tools, resources, prompts });
    const counts = kinds.filter(([, items]) => items.length > 0).map(([kind, items]) => countLine(kind, items));
    const gaps = tools
      .filter(({ called }) => called)
      .flatMap(({ name, unsentArguments, errorTested }) => {
        const missing = [
          unsentArguments.length > 0 && `never sent ${unsentArguments.join(', ')}`,
          !errorTested && 'no error tested',
        ].filter(Boolean);
        return missing.length > 0 ? `    ${name}: ${missing.join('; ')}` : [];
      });
    return [server, ...counts.slice(0, 1), ...gaps, ...counts.slice(1)].map(printable);
  });
}
