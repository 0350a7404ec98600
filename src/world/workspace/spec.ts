// Reads the `workspace` key.
import { inside, type Located, problemAt, resolveFrom, type SourceLocation } from '../../files/source.js';
import { stringifyJson } from '../../json/stringify.js';
import { fill, fillText } from '../../json/template.js';
import { arrayOr, isString, objectOr } from '../../json/value.js';
import { InputError } from '../../problem.js';
import { type CommandLine, readCommand } from '../command.js';
import type { KeyReader } from '../model.js';
import { listFixture } from './fixture.js';
import { readPathInWorkspace } from './paths.js';

export interface FileToWrite {
  /** From the workspace, with `/` between names. */
  path: string;
  text: string;
  location: SourceLocation;
}

export interface WorkspaceSpec {
  /** Absolute. */
  from?: string;
  files: FileToWrite[];
  prepare: Located<CommandLine>[];
  location: SourceLocation;
}

function readFrom({ value, location }: Located, reader: KeyReader): string | undefined {
  if (!isString(value) || reader.isPending(value)) return undefined;
  const from = resolveFrom(location, fillText(value, reader.variables));
  try {
    listFixture(from);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    for (const { message, mend } of error.problems) reader.problems.push(problemAt(location, message, mend));
  }
  return from;
}

function* foldersAbove(path: string): Generator<string> {
  for (const { index } of path.matchAll(/\//g)) yield path.slice(0, index);
}

function findClash(path: string, paths: Set<string>): string | undefined {
  if (path.endsWith('/')) return `${JSON.stringify(path)} names a folder, and "files" writes only files.`;
  const file = [...foldersAbove(path)].find((folder) => paths.has(folder));
  return file && `${JSON.stringify(path)} cannot be written, because ${JSON.stringify(file)} is a file too.`;
}

function readFiles(written: Located, reader: KeyReader): FileToWrite[] {
  const files = Object.entries(objectOr(written.value)).flatMap(([key, value]) => {
    const location = inside(written.location, key);
    const path = readPathInWorkspace(key, location, reader);
    const content = fill(value, reader.variables);
    const text = isString(content) ? content : `${stringifyJson(content, 2)}\n`;
    return path === undefined ? [] : [{ path, text, location }];
  });
  const paths = new Set(files.map(({ path }) => path));
  const advice = 'Name only files, such as "notes/todo.txt". Their folders are made for them.';
  for (const { path, location } of files) {
    const clash = findClash(path, paths);
    if (clash) reader.problems.push(problemAt(location, clash, advice, 'key'));
  }
  return files;
}

export function readWorkspace(written: Located, reader: KeyReader): WorkspaceSpec | undefined {
  const { value, location } = written;
  if (value === false) return undefined;
  const part = (key: string): Located => ({ value: objectOr(value)[key] ?? null, location: inside(location, key) });
  return {
    from: readFrom(isString(value) ? written : part('from'), reader),
    files: readFiles(part('files'), reader),
    prepare: arrayOr(part('prepare').value).map((command, index) => {
      const place = inside(location, 'prepare', index);
      return { value: readCommand({ value: command, location: place }, reader), location: place };
    }),
    location,
  };
}
