import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { displayPath } from '../files/read.js';

const toPath = (place: string) => (place.startsWith('file:') ? fileURLToPath(place) : place);

/** The folder of mcp-jest's own code. The command's bundle has a name with no folder in stacks. */
const OWN_FOLDER = /^.*[\\/](dist|src)[\\/]/.exec(toPath(import.meta.url))?.[0];

const FRAME = /^\s+at (?:async )?(?:.*? \()?((?:file:|\/|[A-Za-z]:[\\/]|\\\\|mcp-jest-cli).*):(\d+):\d+\)?$/gm;

const isOwn = (file: string) => !isAbsolute(file) || (OWN_FOLDER !== undefined && file.startsWith(OWN_FOLDER));

/** Where a matcher from `moduleFile` threw, as `file:line`. A value with no stack gives only the module's file. */
export function thrownAt(thrown: unknown, moduleFile: string | undefined): string | undefined {
  // The message may quote a server, whose text must not be taken for a frame.
  const stack = String((thrown as Error | undefined)?.stack ?? '').replace(String((thrown as Error)?.message), '');
  const frames = [...stack.matchAll(FRAME)].map(([, place = '', line]) => ({ file: toPath(place), line }));
  const start = frames.findIndex(({ file }) => !isOwn(file));
  // Below our next frame is whoever called mcp-jest.
  const end = frames.findIndex(({ file }, index) => index > start && isOwn(file));
  const inMatcher = start < 0 ? [] : frames.slice(start, end < 0 ? undefined : end);
  const frame =
    inMatcher.find(({ file }) => file === moduleFile || !/[\\/]node_modules[\\/]/.test(file)) ?? inMatcher[0];
  if (frame) return `${displayPath(frame.file)}:${frame.line}`;
  return moduleFile && displayPath(moduleFile);
}
