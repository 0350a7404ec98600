export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** "a, b or c" */
export function series(words: readonly string[], conjunction = 'or'): string {
  return words.length < 2 ? words.join('') : `${words.slice(0, -1).join(', ')} ${conjunction} ${words.at(-1)}`;
}

/** The first few of a list that may be long. */
export function someOf(words: readonly string[], limit = 12): string {
  return words.slice(0, limit).join(', ') + (words.length > limit ? ` and ${words.length - limit} more` : '');
}

export const withArticle = (noun: string): string =>
  noun === 'null' ? noun : `${/^[aeiou]/.test(noun) ? 'an' : 'a'} ${noun}`;

const TYPE_WORDS: Record<string, string> = { array: 'a list', integer: 'a whole number', boolean: 'true or false' };

/** JSON Schema's types in everyday words, such as "a list or a string". */
export const typesInWords = (types: string[]): string =>
  series(types.map((type) => TYPE_WORDS[type] ?? withArticle(type)));

/** Good enough for the names of fields and tools. */
export const singular = (word: string) => word.replace(/ies$/, 'y').replace(/(?<=sh|ch)es$|(?<!s)s$/, '');
