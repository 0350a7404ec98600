// The paths that a suite names in its workspace.
import { isAbsolute, normalize, relative, sep } from 'node:path';
import { problemAt, type SourceLocation } from '../../files/source.js';
import { fillText } from '../../json/template.js';
import { stringOr } from '../../json/value.js';
import type { KeyReader } from '../model.js';

/** Whether a normalized path, taken from some folder, leads out of that folder. */
export const leadsOut = (path: string): boolean =>
  path === '..' || path.startsWith(`..${sep}`) || isAbsolute(path) || (sep === '\\' && /^[a-z]:/i.test(path));

/** A key of `files` as a path from the workspace, with `/` between names. It is undefined if it is bad or not yet known. */
export function readPathInWorkspace(key: string, location: SourceLocation, reader: KeyReader): string | undefined {
  if (reader.isPending(key)) return undefined;
  const filled = fillText(key, reader.variables);
  const workspace = stringOr(reader.variables.get('workspace'));
  const path = normalize(workspace !== undefined && isAbsolute(filled) ? relative(workspace, filled) : filled);
  if (!leadsOut(path) && path !== '.' && !path.includes('\0')) return path.replaceAll(sep, '/');
  const reason = leadsOut(path) ? 'leaves the workspace' : 'does not name a file';
  const advice = 'Write a path from the top of the workspace, such as "notes/todo.txt".';
  reader.problems.push(problemAt(location, `The path ${JSON.stringify(filled)} ${reason}.`, advice, 'key'));
  return undefined;
}
