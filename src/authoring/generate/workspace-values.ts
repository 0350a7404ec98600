// The files and folders of a workspace, as values for a tool's arguments.
import { readFileSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import type { Place } from '../../schema/source.js';
import { type Target, wordsOf } from '../../schema/world-values.js';
import { walk } from '../../world/workspace/walk.js';
import { comesAfter, type Role } from './roles.js';

/** Paths from the top of the workspace. */
export interface Contents {
  files: string[];
  folders: string[];
}

const MOST_ENTRIES = 2000;
const LARGEST_FILE = 2 ** 20;
const NEW_PLACE = /\b(destination|dest|target|output|new|to)\b/;
const ABOUT_FOLDERS = /\b(dir|directory|folder|tree|list|search|find|repo|project|mkdir)\b/;

/** Hidden files are left out. The first file of each extension comes before the others. */
export function contentsOf(workspace: string | undefined): Contents {
  const files: string[] = [];
  const folders: string[] = [];
  for (const { path, type } of workspace ? walk(workspace, () => {}) : []) {
    if (files.length + folders.length === MOST_ENTRIES) break;
    if (/(^|\/)\./.test(path)) continue;
    if (type.isDirectory()) folders.push(path);
    if (type.isFile()) files.push(path);
  }
  const kinds = new Map(files.toReversed().map((file) => [extname(file), file]));
  const firsts = files.filter((file) => kinds.get(extname(file)) === file);
  return { files: [...new Set([...firsts, ...files])], folders };
}

/** Paths to try, the likeliest first. An empty one is the workspace itself. */
export function pathsFor(place: Place, target: Target, tool: string, role: Role, contents: Contents): string[] {
  // The workspace stands in for the server's own folder.
  if (place.shown === '.') return [''];
  const words = wordsOf(tool);
  const isFolder = target === 'folder' || (target === 'path' && ABOUT_FOLDERS.test(words));
  const unused = `${words.replaceAll(' ', '-').slice(0, 60) || 'new'}${isFolder ? '' : '.txt'}`;
  const files = contents.files.slice(0, 3);
  const below = contents.folders.slice(0, 1);
  const folders = comesAfter(role, 'changes') ? [...below, unused] : ['', ...below];
  const [file = unused, ...otherFiles] = files;
  const existing = isFolder ? [...folders, ...files] : [file, ...folders.slice(0, 1), ...otherFiles];
  const isNew = NEW_PLACE.test(wordsOf(place.name)) || (role === 'creates' && place.shown === undefined);
  return isNew ? [unused, ...existing] : existing;
}

/** Text that a tool can find in this file. */
export function firstLineOf(file: string): string | undefined {
  try {
    if (statSync(file).size > LARGEST_FILE) return undefined;
    return /\S.{0,79}/.exec(readFileSync(file, 'utf8'))?.[0];
  } catch {
    return undefined;
  }
}
