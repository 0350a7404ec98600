import type { Coverage, ItemCoverage } from '../results.js';
import { printable } from '../text/printable.js';

/** What no test asked for, as lines that are indented under their server. */
export function coverageLines({ servers }: Coverage): string[] {
  return servers.flatMap(({ server, tools, resources, prompts }) => {
    const kinds: [string, ItemCoverage[]][] = Object.entries({ tools, resources, prompts });
    const counts = kinds
      .filter(([, items]) => items.length > 0)
      .map(([kind, items]) => {
        const missed = items.filter(({ called }) => !called).map(({ name }) => name);
        return `  ${kind}: ${items.length - missed.length} of ${items.length} called${missed.length > 0 ? `; not ${missed.join(', ')}` : ''}`;
      });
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
