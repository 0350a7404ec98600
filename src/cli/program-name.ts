import { commandLine } from '../text/shell.js';

/** A URL with a user, a password or a query may hold a token, which must not be printed. */
const MAY_HOLD_TOKEN = /https?:\/\/[^/]*@|:\/\/[^/@]*:[^/]*@|\?/;

/**
 * How to start this copy of mcp-jest again, given the path of its script and what followed `npx -p`.
 * Where the project has not installed it, `npx mcp-jest` would fetch an unrelated package of that name.
 */
export function programName(script: string, npxPackage: string | undefined): string {
  const folders = script.split(/[\\/]/);
  // An installed copy is not on the PATH of a plain shell.
  if (!folders.includes('_npx')) return folders.includes('node_modules') ? 'npx mcp-jest' : 'mcp-jest';
  if (!npxPackage || MAY_HOLD_TOKEN.test(npxPackage)) return 'mcp-jest';
  const packages = npxPackage.split(/\n+/).flatMap((name) => ['-p', name]);
  return commandLine(['npx', '-y', ...packages, 'mcp-jest']);
}
