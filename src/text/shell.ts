import { printable } from './printable.js';

const byteEscapes = (char: string) => Buffer.from(char).toString('hex').replace(/../g, '\\x$&');

/** The text in quotes, such that a POSIX shell passes it on unchanged. */
export function quoted(text: string): string {
  if (printable(text) !== text) return `$'${text.replace(/[^\w .,:/-]/gu, byteEscapes)}'`;
  // cmd.exe has no single quotes. In double quotes every shell keeps a backslash, unless it is doubled or comes last.
  const special = process.platform === 'win32' ? /["$`!]|\\(\\|$)/ : /["$`\\!]/;
  return special.test(text) ? `'${text.replaceAll("'", "'\\''")}'` : `"${text}"`;
}

export const commandLine = (words: readonly string[]): string =>
  words.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : quoted(word))).join(' ');

/** A file's name as an argument that is never taken for a flag. */
export const fileArgument = (file: string): string => (file.startsWith('-') ? `./${file}` : file);

/** A flag with its value, which is joined to it when it could be taken for another flag. */
export const flagWords = (flag: string, value: string): string[] =>
  value.startsWith('-') ? [`${flag}=${value}`] : [flag, value];
