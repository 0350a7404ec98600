import { pathToFileURL } from 'node:url';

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
