// The paths in a `changedFiles` expectation. One that is spelled as the list never spells it can never be found there.
import { posix } from 'node:path';
import { isObject, isString, type Json, type Segment } from '../../json/value.js';
import { escapeRegex } from '../../text/regex.js';
import { isPlainlyGlob } from './globs.js';

/** How a text is compared with an item of the list. */
type Use = 'whole' | 'start' | 'end' | 'part' | 'regex';

export interface NamedPath {
  text: string;
  use: Use;
  /** The expectation holds when no item matches it. */
  isNegated: boolean;
  /** Its place in the expectation. */
  at: Segment[];
}

const USES = new Map<string, Use>([
  ['startsWith', 'start'],
  ['endsWith', 'end'],
  ['pattern', 'regex'],
]);
const HOLDS_PATHS = /^(not|allOf|anyOf|oneOf|unordered|equals|enum|const|schema|items|contains|\d+|[.[].*)$/;
const FILTER_VALUE = /==\s*(['"])(.*?)\1/g;

const asksForAbsence = (rule: Json) => isObject(rule) && (rule.present ?? rule.$present) === false;

/** `isItem` is set where the rule is about one path, and not about the list. */
export function pathsIn(source: Json, at: Segment[] = [], isNegated = false, isItem = false): NamedPath[] {
  if (isString(source)) return [{ text: source, use: 'whole', isNegated, at }];
  if (Array.isArray(source)) {
    const holdsRules = /Of$/.test(String(at.at(-1)));
    return source.flatMap((item, index) => pathsIn(item, [...at, index], isNegated, isItem || !holdsRules));
  }
  if (!isObject(source)) return [];
  return Object.entries(source).flatMap(([key, value]) => {
    const [name, place] = [key.replace(/^\$/, ''), [...at, key]];
    const use = name === 'contains' && isItem ? 'part' : USES.get(name);
    if (use && isString(value)) return [{ text: value, use, isNegated, at: place }];
    if (!HOLDS_PATHS.test(name)) return [];
    const filtered = [...key.matchAll(FILTER_VALUE)].flatMap(([, , text = '']) =>
      pathsIn(text, place, isNegated !== asksForAbsence(value)),
    );
    const picksItem = /^(items|contains|[\d.[])/.test(name);
    return [...filtered, ...pathsIn(value, place, isNegated !== (name === 'not'), isItem || picksItem)];
  });
}

/** The text as the list would spell it. `workspace` is the workspace's path, or its variable while that is not known. */
function asListed({ text, use }: NamedPath, workspace: string): string {
  const top = new RegExp(String.raw`^(${escapeRegex(workspace.replaceAll('\\', '/'))}|\{\{ ?workspace ?\}\})(/|$)`);
  const path = text.replaceAll('\\', '/').replace(top, '');
  if (use === 'end' || use === 'part') return path.replace(/^\.\//, '');
  const normal = posix.normalize(path).replace(/^([a-z]:)?\/+/i, '');
  // The start of a name may be a lone dot.
  return use === 'start' && /(^|\/)\.{1,2}$/.test(path) ? path : normal.replace(/^\.(\/|$)/, '');
}

const folderAdvice = (folder: string) =>
  `Folders are not listed. For the files in one, write ${JSON.stringify({ startsWith: `${folder.replace(/\/$/, '')}/` })}.`;

function regexAdvice(pattern: string): string | undefined {
  const hasOnlyBackslash = pattern.includes('\\\\') && !pattern.includes('/');
  const startsOutside = /^\^(\\?\.)?\\?\/(?![?*])|^\\\.\\?\/(?![?*])|\{\{ ?workspace ?\}\}/.test(pattern);
  if (pattern.includes('|') || !(hasOnlyBackslash || startsOutside)) return undefined;
  return 'Paths start at the top of the workspace and have "/" between names, as in "^notes/".';
}

/** What to write in its place. Nothing when the list could hold it. */
export function spellingAdvice(named: NamedPath, workspace: string): string | undefined {
  const { text, use } = named;
  if (use === 'regex') return regexAdvice(text);
  if (text === '') return undefined;
  const listed = asListed(named, workspace);
  if (isPlainlyGlob(text))
    return 'It takes no glob. Write a rule, such as {"endsWith": ".tmp"} or {"pattern": "^logs/"}.';
  if (listed === '') return 'To check that no file changed, write "changedFiles": [].';
  if (use !== 'end' && use !== 'part' && listed.startsWith('../')) return 'Only files inside the workspace are listed.';
  if (listed.endsWith('/') && (use === 'whole' || use === 'end')) return folderAdvice(listed);
  if (listed === text) return undefined;
  return `Paths start at the top of the workspace and have "/" between names. Write ${JSON.stringify(listed)}.`;
}

/** What to write, when the path was meant for one of the changed files and does not match it. */
export function nearMissAdvice(named: NamedPath, changed: string[], workspace: string): string | undefined {
  if (named.use !== 'whole' || changed.includes(named.text)) return undefined;
  const listed = asListed(named, workspace).replace(/\/$/, '');
  if (changed.includes(listed)) return `Write ${JSON.stringify(listed)}.`;
  return changed.some((path) => path.startsWith(`${listed}/`)) ? folderAdvice(listed) : undefined;
}
