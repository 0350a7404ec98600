// Control characters, line separators, and the marks that make a terminal reorder text.
const UNSAFE = /[\p{Cc}\p{Zl}\p{Zp}\p{Cs}\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

const spell = (char: string) => SHORT_ESCAPES[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Text from a suite or a server as one line that cannot steer a terminal. */
export const printable = (text: string): string => (/^[ -~]*$/.test(text) ? text : text.replace(UNSAFE, spell));

/** As `printable`, but line breaks and tabs stay. */
export const printableLines = (text: string): string =>
  text.replace(UNSAFE, (char) => (char === '\n' || char === '\t' ? char : spell(char)));

export const indent = (text: string, prefix: string): string => text.replace(/^(?=.)/gm, prefix);
