// A server's command, with its folder and its paths moved from this checkout to the other.
import { existsSync } from 'node:fs';
import { delimiter, isAbsolute, join, relative, resolve } from 'node:path';
import type { ProcessSpec } from '../../connection/model.js';
import { isWithin, realPath } from '../../files/identity.js';
import { preloadPath } from '../../libraries.js';
import { escapeRegex } from '../../text/regex.js';
import { requireOption } from '../../world/intercept/environment.js';
import type { Checkouts } from './other.js';

/** These say where the user's own files are, and never where the server's code is. */
const STAYS = /^(HOME|USERPROFILE|TMPDIR|TE?MP|XDG_\w+)$/;

export interface Move extends Checkouts {
  /** It may lie inside the project, but is no part of it. */
  workspace?: string;
}

function belongsHere(path: string, { here, there, workspace }: Move): boolean {
  if (path === process.execPath || (workspace && isWithin(workspace, path))) return false;
  return isWithin(here, path) && !(isWithin(here, there) && isWithin(there, path));
}

/** A path outside the project stays as it is. */
export function movePath(path: string, move: Move): string {
  const own = [resolve(path), realPath(path)].find((each) => belongsHere(each, move));
  return own ? join(move.there, relative(move.here, own)) : path;
}

/** For a list of paths, a file URL or a line for a shell. */
function moveInText(text: string, move: Move): string {
  const paths = new RegExp(String.raw`(?<![\w.-])${escapeRegex(move.here)}(?![^/\\\s"':;,])[^\s"':;,]*`, 'g');
  return text.replace(paths, (path) => (belongsHere(path, move) ? move.there + path.slice(move.here.length) : path));
}

function moveWord(word: string, cwd: string, move: Move): string {
  const [, flag = '', value = ''] = /^(--?[\w-]+=)?(.*)$/s.exec(word) ?? [];
  if (isAbsolute(value) && existsSync(value)) return flag + movePath(value, move);
  // From the other folder, a path that leads out of the project would lead somewhere else.
  const path = resolve(cwd, value);
  const leadsOut = /^\.\.[/\\]/.test(value) && existsSync(path) && movePath(path, move) === path;
  return leadsOut && movePath(cwd, move) !== cwd ? flag + path : moveInText(word, move);
}

/** `npm run` and an activated virtual environment put the project's own folders on the PATH. */
function moveInherited(move: Move): NodeJS.ProcessEnv {
  const moveIfThere = (path: string) => {
    const moved = isAbsolute(path) ? movePath(path, move) : path;
    return existsSync(moved) ? moved : path;
  };
  const own = Object.entries(process.env).filter(([name, value]) => !STAYS.test(name) && value?.includes(move.here));
  return Object.fromEntries(
    own.map(([name, value = '']) => [name, value.split(delimiter).map(moveIfThere).join(delimiter)]),
  );
}

export function moveProcess(spec: ProcessSpec, move: Move): ProcessSpec {
  const moved = (word: string) => moveWord(word, spec.cwd, move);
  // Our preload is often inside the project, and the other checkout may have another version of it, or none.
  function movedOptions(options: string): string {
    const preload = requireOption(preloadPath());
    return options.split(preload).map(moved).join(preload);
  }
  const env = Object.entries(spec.env).map(([name, value]) => [
    name,
    value && (name === 'NODE_OPTIONS' ? movedOptions(value) : moved(value)),
  ]);
  return {
    ...spec,
    command: moved(spec.command),
    args: spec.args.map(moved),
    cwd: movePath(spec.cwd, move),
    env: { ...moveInherited(move), ...Object.fromEntries(env) },
  };
}
