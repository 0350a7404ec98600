// What passes between `generate` and the watcher inside the server, through files in one folder.
// watcher.py keeps to the same names and forms.

/** Names that folder. Without it, nothing is watched. */
export const FOLDER_VARIABLE = 'MCP_JEST_READS';
/** The watcher adds one note to this file for each use of a reply, as a line of JSON. */
export const NOTES_FILE = 'notes.jsonl';
/** No field is made up below this depth, so that a walk up through `parent` ends. */
export const DEEPEST = 7;

/**
 * - `read`: the field was asked for. `probed`: it was given a probe, a stand-in that notes what is done with it.
 * - `list`, `object`, `string`, `number`: it was used as one. `printed`: it was turned into a string or a number.
 * - `length`, `is-list`: its length was read, or it was asked whether it is a list.
 * - `method`: what seemed to be a field was called.
 * - `word`: it was compared with a word, which is added to its path.
 * - `stepwise`: the reply was read by watcher.py, which leaves it to the next round to bring what the server looked for.
 */
export const USES = [
  'read',
  'probed',
  'list',
  'object',
  'string',
  'number',
  'printed',
  'length',
  'is-list',
  'method',
  'word',
  'stepwise',
] as const;
export type Use = (typeof USES)[number];

/** A path has only the names of fields. `level` counts the lists that lie between the last field and the value. */
export type Note = [reply: number, use: Use, path: string[], level: number];

/** What the watcher should know of one reply. Each path is given as its JSON text. */
export interface Hints {
  /** These fields hold a guess, and get a probe in its place. */
  unknown: string[];
  /** These stay missing. */
  absent: string[];
  /** The request names every field of the reply, as in GraphQL. */
  isClosed: boolean;
}

export const hintsFileOf = (reply: number): string => `${reply}.json`;

const MARK = /^[[{]\t\r\t([ \t]+)\r/;

/** Puts the reply's number after its first bracket, in white space, which changes nothing for a reader of JSON. */
export function marked(json: string, reply: number): string {
  const bits = reply.toString(2).replaceAll('0', ' ').replaceAll('1', '\t');
  return json.replace(/^[[{]/, `$&\t\r\t${bits}\r`);
}

export function numberIn(json: string): number | undefined {
  const bits = MARK.exec(json.slice(0, 64))?.[1];
  return bits === undefined ? undefined : Number.parseInt(bits.replaceAll(' ', '0').replaceAll('\t', '1'), 2);
}
