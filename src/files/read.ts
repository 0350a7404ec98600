import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { codeOf, InputError, messageOf, type Position } from '../problem.js';
import { hideEnvLine, hideSecrets } from '../secrets/excerpt.js';
import { formatSize } from '../text/quantity.js';

const MAX_FILE_SIZE = 64 * 2 ** 20;

export interface Encoding {
  name: 'utf8' | 'utf16le' | 'utf16be';
  hasMark: boolean;
}

export interface TextFile {
  /** Without a byte-order mark, and with its line ends as they are. */
  text: string;
  encoding: Encoding;
}

/** With forward slashes on every system. Empty for the folder itself. */
export const relativePath = (folder: string, file: string): string => relative(folder, file).replaceAll(sep, '/');

/** A path as we show it: from the current folder. */
export const displayPath = (file: string): string => relativePath(process.cwd(), file) || '.';

/** Finds lines and columns in a text with any line ends. An excerpt has stars for what may be secret. */
export function positionsIn(text: string): (offset: number) => Position {
  const shown = hideSecrets(text);
  const starts = [0];
  for (const { index, 0: end } of text.matchAll(/\r\n?|\n/g)) starts.push(index + end.length);
  return (offset) => {
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((starts[middle] as number) <= offset) low = middle;
      else high = middle - 1;
    }
    const start = starts[low] as number;
    return { line: low + 1, column: offset - start + 1, excerpt: shown.slice(start, starts[low + 1]).trimEnd() };
  };
}

function detectEncoding([first, second, third]: Buffer): Encoding {
  if (first === 0xff && second === 0xfe) return { name: 'utf16le', hasMark: true };
  if (first === 0xfe && second === 0xff) return { name: 'utf16be', hasMark: true };
  if (first === 0 && second) return { name: 'utf16be', hasMark: false };
  if (first && second === 0) return { name: 'utf16le', hasMark: false };
  return { name: 'utf8', hasMark: first === 0xef && second === 0xbb && third === 0xbf };
}

function decode(file: string, bytes: Buffer): TextFile {
  const encoding = detectEncoding(bytes);
  const refuse = (message: string, position?: Position) =>
    new InputError({ file: displayPath(file), ...position, message, mend: 'Save it as UTF-8.' });
  if (encoding.name === 'utf8') {
    const text = bytes.toString('utf8', encoding.hasMark ? 3 : 0);
    if (isUtf8(bytes)) return { text, encoding };
    const position = positionsIn(text)(text.indexOf('\ufffd'));
    // An envFile may have any name, so any file that is not JSON or YAML is hidden as if it were one.
    if (!/\.(json[c5]?|ya?ml)$/i.test(file)) position.excerpt = hideEnvLine(position.excerpt);
    throw refuse('This character is not UTF-8, and the file does not say which code page it is in.', position);
  }
  if (bytes.length % 2 === 1) throw refuse('The file starts as UTF-16, but ends in the middle of a character.');
  const text = (encoding.name === 'utf16be' ? bytes.swap16() : bytes).toString('utf16le', encoding.hasMark ? 2 : 0);
  if (text.includes('\0')) throw refuse('The file is neither UTF-8 nor UTF-16.');
  return { text, encoding };
}

export function encode({ text, encoding }: TextFile): Buffer {
  const bytes = Buffer.from(encoding.hasMark ? `\ufeff${text}` : text, encoding.name === 'utf8' ? 'utf8' : 'utf16le');
  return encoding.name === 'utf16be' ? bytes.swap16() : bytes;
}

function readBytes(file: string, limit: number): Buffer {
  const refuse = (message: string, mend: string) => new InputError({ file: displayPath(file), message, mend });
  try {
    const { size } = statSync(file);
    if (size <= limit) return readFileSync(file);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') throw refuse('There is no such file.', 'Check the path.');
    if (codeOf(error) === 'EISDIR') throw refuse('This is a folder.', 'Name a file.');
    throw refuse(`The file cannot be read (${messageOf(error)}).`, 'Check its path and its permissions.');
  }
  throw refuse(`The file is larger than the limit of ${formatSize(limit)}.`, 'Split it into smaller files.');
}

/** Every file that we read comes through here. Throws an InputError. */
export const readText = (file: string, limit = MAX_FILE_SIZE): TextFile => decode(file, readBytes(file, limit));
