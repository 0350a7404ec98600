import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';

/** In the built command, this is the path of its bundle. */
const BUNDLE = import.meta.url;
/** The build gives the bundle this name in stacks. */
const PLACE_IN_BUNDLE = /mcp-jest-cli\.cjs:(\d+):(\d+)/g;

function readSourceMap(): SourceMap | undefined {
  try {
    return new SourceMap(JSON.parse(readFileSync(`${BUNDLE}.map`, 'utf8')));
  } catch {
    return undefined;
  }
}

/** An error's stack, with places in the source. Node's own source maps are not used, since they slow every start. */
export function sourceStack(error: unknown): string {
  const stack = String((error as Error)?.stack ?? error);
  const map = readSourceMap();
  if (!map) return stack;
  return stack.replace(PLACE_IN_BUNDLE, (place, line, column) => {
    const entry = map.findEntry(Number(line) - 1, Number(column) - 1);
    if (!('originalSource' in entry)) return place;
    return `${entry.originalSource.replace('../', '')}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  });
}
