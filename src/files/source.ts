import { dirname, resolve } from 'node:path';
import { preview } from '../json/preview.js';
import { descend, type Json, type Segment } from '../json/value.js';
import { InputError, type Position, type Problem } from '../problem.js';
import { maskHiddenWords, maskWrittenCredentials } from '../secrets/mask-problem.js';
import { jsonSyntax } from './json-syntax.js';
import { displayPath, positionsIn, readText, type TextFile } from './read.js';
import type { FieldPart } from './syntax.js';
import { yamlSyntax } from './yaml-syntax.js';

export type SourceFormat = 'json' | 'yaml';

/** A JSON or YAML file that has been read. */
export interface Source {
  /** Absolute. */
  file: string;
  format: SourceFormat;
  value: Json;
  /** Absent when the value was handed to us as an object. */
  content?: TextFile;
  locate(path: Segment[], part?: FieldPart): Position | undefined;
}

const SYNTAXES = { json: jsonSyntax, yaml: yamlSyntax };

function formatOf(file: string, text: string): SourceFormat {
  if (/\.ya?ml$/i.test(file)) return 'yaml';
  return /\.json[c5]?$/i.test(file) || /^\s*[{[/]/.test(text) ? 'json' : 'yaml';
}

/** How much of the value at a problem's place its message may have quoted. */
const QUOTABLE = 500;

/** Throws an InputError. When `problems` is given, those that leave the value readable are added to it instead. */
export function parseSource(file: string, content: TextFile, problems?: Problem[]): Source {
  const { text } = content;
  const format = formatOf(file, text);
  let positionAt: ((offset: number) => Position) | undefined;
  let offsetOf: ((path: Segment[], part: FieldPart) => number) | undefined;
  const position = (offset: number) => {
    positionAt ??= positionsIn(text);
    return positionAt(offset);
  };
  const { value, problems: inText } = /\S/.test(text)
    ? SYNTAXES[format].parse(text)
    : { problems: [{ offset: 0, message: 'The file is empty.' }] };
  const found = inText.map(({ offset, message, ...advice }) => {
    const place = position(offset);
    const line = text.slice(offset - place.column + 1).slice(0, place.excerpt.length);
    return { file: displayPath(file), ...place, ...advice, message: maskHiddenWords(message, line, place.excerpt) };
  });
  if (value === undefined || (found.length > 0 && !problems)) throw new InputError(found);
  for (const problem of found) problems?.push(problem);
  return {
    file,
    format,
    value,
    content,
    locate(path, part = 'value') {
      offsetOf ??= SYNTAXES[format].locator(text);
      return position(offsetOf(path, part));
    },
  };
}

export const readSource = (file: string, problems?: Problem[], limit?: number): Source =>
  parseSource(resolve(file), readText(file, limit), problems);

/** A value that is in no file. Relative paths in it start from the folder of `file`. */
export const sourceOfValue = (file: string, value: Json): Source => ({
  file: resolve(file),
  format: 'json',
  value,
  locate: () => undefined,
});

/** A place in a source. */
export interface SourceLocation {
  source: Source;
  path: Segment[];
}

export const inside = ({ source, path }: SourceLocation, ...more: Segment[]): SourceLocation => ({
  source,
  path: [...path, ...more],
});

export function problemAt({ source, path }: SourceLocation, message: string, mend?: string, part?: FieldPart): Problem {
  const written = `${path.at(-1) ?? ''}: ${preview(descend(source.value, ...path), QUOTABLE)}`;
  return maskWrittenCredentials(
    { file: displayPath(source.file), ...source.locate(path, part), message, mend },
    written,
  );
}

/** A value with the place where it was written. */
export interface Located<Value = Json> {
  value: Value;
  location: SourceLocation;
}

/** A relative path is relative to the file that holds it. */
export const resolveFrom = ({ source }: SourceLocation, path: string): string => resolve(dirname(source.file), path);
