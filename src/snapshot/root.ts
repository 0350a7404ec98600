// The project's folder is stored as {{root}}, so that a snapshot passes in another checkout.

import { dirname, isAbsolute, resolve } from 'node:path';
import { cached } from '../cached.js';
import { findUpwards } from '../files/find-upwards.js';
import { isWithin, realPath } from '../files/identity.js';
import { pathForms } from '../files/path-forms.js';
import { nodeOs } from '../libraries.js';
import { escapeRegex } from '../text/regex.js';

/** In order of rank. A config often stands in a folder of tests, below the code that the server reports on. */
const MARKERS = [['package.json', 'pyproject.toml', 'go.mod', 'Cargo.toml', '.git'], ['mcp-jest.config.json']];

/** The path may follow an escape such as `\n`, `%20` or a colour, but not the start of a longer path or a host. */
const START = String.raw`(?<=^|[^\p{L}\p{N}_.~}-]|\.\.\.|\\[nrt]|%[\dA-F]{2}|\[[\d;]{0,20}m|(?:^|\s)-[A-Za-z])`;
/** "shop-old" and "shop.bak" are other folders, but a full stop may end a sentence. */
const END = String.raw`(?![\p{L}\p{N}_~+@-]|\.[\p{L}\p{N}_])`;

/** A stray package.json in the home folder or the temporary one does not make a project of it. */
export const isSharedFolder = (folder: string): boolean =>
  [nodeOs().homedir(), nodeOs().tmpdir()].some((each) => isWithin(realPath(folder), realPath(each)));

function projectAround(folder: string): string {
  const marked = MARKERS.flatMap((names) => findUpwards(folder, names) ?? []).map(dirname);
  return marked.find((each) => !isSharedFolder(each)) ?? folder;
}

const rootsByFolder = new Map<string, string[]>();

/** The real path of the suite's project, and then its path through a link if the suite was named so. */
export function rootsOf(suiteFile: string): string[] {
  const folder = dirname(resolve(suiteFile));
  return cached(rootsByFolder, folder, () => {
    const [real, named] = [projectAround(realPath(folder)), projectAround(folder)];
    return named !== real && realPath(named) === real ? [real, named] : [real];
  });
}

function newRootWriter(roots: string[]): (text: string) => string {
  const folders = roots.filter((root) => isAbsolute(root) && dirname(root) !== root);
  const forms = [...new Set(folders.flatMap(pathForms))].sort((a, b) => b.length - a.length);
  let pattern: RegExp | undefined;
  return (text: string) => {
    if (!forms.some((form) => text.includes(form))) return text;
    pattern ??= new RegExp(`${START}(?:${forms.map(escapeRegex).join('|')})${END}`, 'gu');
    return text.replace(pattern, '{{root}}');
  };
}

const writers = new Map<string, (text: string) => string>();

/** Gives a function that writes `{{root}}` for each of these folders. The top of a disk is left alone. */
export const rootWriter = (roots: string[]) => cached(writers, roots.join('\0'), () => newRootWriter(roots));
