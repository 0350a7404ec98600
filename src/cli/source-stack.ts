import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { dirname, join } from 'node:path';

/** The build gives the bundles these names in stacks. */
const PLACE_IN_BUNDLE = /mcp-jest-(cli(?:-rest)?\.cjs):(\d+):(\d+)/g;

function readSourceMap(bundle: string): SourceMap | undefined {
  try {
    // In the built command, `import.meta.url` is the path of a bundle.
    return new SourceMap(JSON.parse(readFileSync(join(dirname(import.meta.url), `${bundle}.map`), 'utf8')));
  } catch {
    return undefined;
  }
}

/** An error's stack, with places in the source. Node's own source maps are not used, since they slow every start. */
export function sourceStack(error: unknown): string {
  const maps: Record<string, SourceMap | undefined> = {};
  return String((error as Error)?.stack ?? error).replace(PLACE_IN_BUNDLE, (place, bundle, line, column) => {
    maps[bundle] ??= readSourceMap(bundle);
    const entry = maps[bundle]?.findEntry(Number(line) - 1, Number(column) - 1);
    if (!entry || !('originalSource' in entry)) return place;
    return `${entry.originalSource.replace('../', '')}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  });
}
