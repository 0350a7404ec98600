// Made-up paths and addresses that stay inside the server's world: never a real host, never a path outside the workspace.
import { isString, stringOr } from '../json/value.js';
import type { Place } from './source.js';

/** A "path" may be a file or a folder. */
export type Target = 'file' | 'folder' | 'path' | 'url' | 'host';

/** Where made-up values may point. Each can be the real thing, or the variable that stands for it. */
export interface Bounds {
  /** Without one, paths are relative and stay below the server's folder. */
  workspace?: string;
  /** An upstream's address, with no slash at the end. */
  upstream?: string;
  /** The upstreams pass requests on to a real service, so they protect no data. */
  reachesService?: boolean;
  /** The tool was seen to work on a fake API. */
  isFaked?: boolean;
}

const NO_HOST = 'example.invalid';

const BY_FORMAT: [RegExp, Target][] = [
  [/^(uri|url|iri)(-reference)?$/, 'url'],
  [/^(idn-)?hostname$/, 'host'],
  [/^file-?path$/, 'file'],
  [/^directory-?path$/, 'folder'],
  [/^path$/, 'path'],
];

const BY_LAST_WORD: [RegExp, Target][] = [
  [/\b(url|uri|href|link|endpoint|webhook|website)s?$/, 'url'],
  [/\b(host|hostname|host name|domain)s?$/, 'host'],
  [/\b((dir|directory|folder|repo|repository|root) ?path|dir|directory|directorie|folder|cwd|workdir)s?$/, 'folder'],
  [/\bfile ?(name|path)?s?$/, 'file'],
  [/\b(?<!(json|key|x) )paths?$/, 'path'],
];

const BY_DESCRIPTION: [RegExp, Target][] = [
  [/^(\S+ ){0,3}(url|uri)s?\b/, 'url'],
  [/^(\S+ ){0,3}(path (to|of) (\S+ ){0,3}(directory|folder)|(directory|folder) path)/, 'folder'],
  [/^(\S+ ){0,3}(path (to|of) (\S+ ){0,3}file|file ?path)/, 'file'],
  [/^(\S+ ){0,3}paths?\b/, 'path'],
];

const BY_SHOWN_VALUE: [RegExp, Target][] = [
  [/^(?!file:)[a-z][a-z\d+.-]*:\/\//i, 'url'],
  [/^(file:|[/\\~]|[a-z]:[/\\])|(^|[/\\])\.\.([/\\]|$)/i, 'path'],
  [/^(localhost|\d+(\.\d+){3}|([a-z\d-]+\.)+(com|org|net|io|dev|internal|local))(:\d+)?(\/|$)/i, 'host'],
];

/** `repoPath` and `repo_path` are both "repo path". */
export const wordsOf = (name: string): string =>
  name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/[\W_]+/g, ' ')
    .trim()
    .toLowerCase();

const lookUp = (table: [RegExp, Target][], text = '') => table.find(([pattern]) => pattern.test(text))?.[1];

/** What the schema's own example or default points at, if that may lie outside the world. */
export const outsideTargetOf = ({ shown }: Place): Target | undefined =>
  lookUp(BY_SHOWN_VALUE, stringOr(shown)?.slice(0, 300));

/** What a string should point at, by its format, name, description or example. */
export function targetOf(place: Place): Target | undefined {
  const { name, schema, shown } = place;
  if (shown === undefined ? (schema.type ?? 'string') !== 'string' : !isString(shown)) return undefined;
  const described = lookUp(BY_DESCRIPTION, stringOr(schema.description)?.slice(0, 200).toLowerCase());
  const named = lookUp(BY_FORMAT, stringOr(schema.format)) ?? lookUp(BY_LAST_WORD, wordsOf(name));
  if (named === 'path' && (described === 'file' || described === 'folder')) return described;
  const isPlainPath = /^(source|src|destination|dest)$/i.test(name) && schema.description === undefined;
  return named ?? outsideTargetOf(place) ?? described ?? (isPlainPath ? 'path' : undefined);
}

/** `inner` is a path below the workspace or the upstream, with forward slashes. An empty one is the top. */
export function valueAt(target: Target, { workspace, upstream }: Bounds, inner: string): string {
  if (target === 'host') return NO_HOST;
  if (target === 'url') return `${upstream ?? `https://${NO_HOST}`}/${inner}`;
  return [workspace, inner].filter(Boolean).join('/') || '.';
}
