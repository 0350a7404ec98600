import { commandLine } from './shell.js';

/** A URL with a user, a password or a query may hold a token, which must not be printed. */
const MAY_HOLD_TOKEN = /https?:\/\/[^/]*@|:\/\/[^/@]*:[^/]*@|\?/;

/**
 * How to start this copy of mcp-jest again, given the path of its script, what followed `npx -p`, and our folder.
 * Where the project has not installed it, `npx mcp-jest` would fetch an unrelated package of that name.
 */
export function programName(script: string, npxPackage: string | undefined, folder: string): string {
  const folders = script.split(/[\\/]/);
  if (!folders.includes('_npx')) {
    // An installed copy is not on the PATH of a plain shell, and npx finds it only from inside its project.
    const depth = folders.indexOf('node_modules');
    const isInProject = depth > 0 && folders.slice(0, depth).join('/') === folder.split(/[\\/]/, depth).join('/');
    return isInProject ? 'npx mcp-jest' : 'mcp-jest';
  }
  if (!npxPackage || MAY_HOLD_TOKEN.test(npxPackage)) return 'mcp-jest';
  const packages = npxPackage.split(/\n+/).flatMap((name) => ['-p', name]);
  return commandLine(['npx', '-y', ...packages, 'mcp-jest']);
}

/** The program's name in suggested commands. */
export const PROGRAM = programName(process.argv[1] ?? '', process.env.npm_config_package, process.cwd());
