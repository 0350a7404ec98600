// Reads the `pattern` of a schema, and writes text for it.
import { compilePattern } from '../expect/schema-dialects.js';
import { Pattern } from '../text/regex.js';
import type { Dice } from './dice.js';

const LONGEST_TEXT = 20_000;
const CHARACTERS = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ1234567890_-.:@!#%+=, '];
const ESCAPE = String.raw`\\[pPu]\{[^}]*\}|\\u[\da-fA-F]{4}|\\x[\da-fA-F]{2}|\\.`;
const GROUP_START = String.raw`\((?:\?(?:<?[=!]|P?<\w+>|[a-z-]*:|[a-z]+(?=\))))?`;
const TOKEN = new RegExp(String.raw`${ESCAPE}|\[(?:\\.|[^\]\\])*\]|${GROUP_START}|(?:[*+?]|\{\d+,?\d*\})\??|.`, 'gsu');
const SIGNS: Record<string, string> = { '*': '{0,}', '+': '{1,}', '?': '{0,1}' };

/** One character, class or group, with how often it comes. */
interface Term {
  token: string;
  branches?: Term[][];
  least: number;
  most: number;
}

export function fitsPattern(pattern: string, text: string): boolean {
  try {
    const { source, flags } = compilePattern(pattern, 'u');
    return new Pattern(source, flags).exec(text, performance.now() + 100) !== null;
  } catch {
    return false;
  }
}

function countsOf(token: string) {
  const [, least, comma, most] = /^\{(\d+)(,?)(\d*)\}/.exec(SIGNS[token.charAt(0)] ?? token) ?? [];
  return least && { least: Number(least), most: Number(comma ? most || Infinity : least) };
}

/** Takes tokens from the front, up to the end of the group. */
function readBranches(tokens: string[]): Term[][] {
  const branches: Term[][] = [[]];
  for (let token = tokens.shift(); token !== undefined && token !== ')'; token = tokens.shift()) {
    const terms = branches.at(-1) as Term[];
    const counts = countsOf(token);
    if (counts) Object.assign(terms.at(-1) ?? {}, counts);
    else if (token === '|') branches.push([]);
    else terms.push({ token, least: 1, most: 1, branches: token[0] === '(' ? readBranches(tokens) : undefined });
  }
  return branches;
}

const charactersByToken = new Map<string, string[]>();

/** Everyday characters that a class or an escape allows, or else the first that it does. */
function charactersOf(token: string): string[] {
  if (/^(\^|\$|\\[bBAZz])$/.test(token)) return [''];
  if (/^(\\\W|[^.])$/u.test(token)) return [token.replace(/^\\/, '')];
  let found = charactersByToken.get(token);
  if (found) return found;
  const regex = compilePattern(`^${token}$`, 'u');
  found = CHARACTERS.filter((character) => regex.test(character));
  for (let code = 9; found.length === 0 && code < 0x20000; code++)
    if (regex.test(String.fromCodePoint(code))) found.push(String.fromCodePoint(code));
  charactersByToken.set(token, found);
  return found;
}

/**
 * Text that is likely to match, made about `length` long where the pattern can grow. A number as `choice` takes that
 * character of each class. `ahead` is what its look-aheads ask for. Other look-arounds are left to chance.
 */
export function spell(pattern: string, length: number, choice: number | Dice) {
  const pick = <Item>(items: Item[]) =>
    typeof choice === 'number' ? items[choice % items.length] : choice.pick(items);
  const tokens = pattern.match(TOKEN) ?? [];
  const ahead: string[] = [];
  let spare = 0;
  let steps = 0;

  const write = (branches: Term[][]): string => (pick(branches) ?? []).map(repeated).join('');

  function once({ token, branches }: Term): string {
    if (!branches) return pick(charactersOf(token)) ?? '';
    if (token === '(?=' && spare === 0) ahead.push(write(branches));
    return /[=!]$/.test(token) ? '' : write(branches);
  }

  function repeated(term: Term): string {
    let text = '';
    for (let count = 0; count < term.most && steps++ < LONGEST_TEXT; count++) {
      if (count < term.least) text += once(term);
      else if (spare <= 0 || (typeof choice !== 'number' && choice.chance(0.1))) break;
      else {
        const before = spare--;
        const more = once(term);
        spare = before - Math.max(more.length, 1);
        text += more;
      }
    }
    return text;
  }

  const anchors = { isAtStart: /^(\^|\\A)/.test(pattern), isAtEnd: /^(\$|\\[Zz])$/.test(tokens.at(-1) ?? '') };
  try {
    const branches = readBranches(tokens);
    const shortest = write(branches);
    spare = length - shortest.length;
    return { ...anchors, ahead: [...ahead], text: spare > 0 ? write(branches) : shortest };
  } catch {
    // A pattern that does not compile has no text.
    return { ...anchors, ahead, text: '' };
  }
}
