import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { relativePath } from './read.js';

/** As it is, inside JSON text (where PHP also escapes slashes), and inside a URL. */
export function escapedForms(text: string): string[] {
  const inJson = JSON.stringify(text).slice(1, -1);
  return [text, inJson, inJson.replaceAll('/', '\\/'), encodeURIComponent(text)];
}

/** The ways in which a server may write this path. */
export function pathForms(path: string): string[] {
  const inFileUrl = pathToFileURL(path).pathname;
  return [...escapedForms(path), path.replaceAll('\\', '/'), inFileUrl];
}

/** The target's path as it is written in that file. */
export const pathFrom = (file: string, target: string): string => relativePath(dirname(file), target) || '.';
