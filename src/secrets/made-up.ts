// The values that `--fake-apis` gives in place of credentials. They are no secrets, so they are written and shown as they are.

const MARK = 'made-up-by-mcp-jest';
const WHOLE = new RegExp(String.raw`^([\w.-]{0,16}${MARK}[a-z\d-]*|(https://)?made-up\.[a-z\d]+\.invalid)$`);
const PART = new RegExp(String.raw`${MARK}[a-z\d-]*`, 'g');

export const inLowerWords = (name: string): string => (name.toLowerCase().match(/[a-z\d]+/g) ?? []).join('-');

export const madeUpCredential = (name: string): string => `${MARK}-${inLowerWords(name)}`;

export const isMadeUpValue = (value: string): boolean => WHOLE.test(value);

export const madeUpCredentialsIn = (text: string): string[] => text.match(PART) ?? [];

export const replaceMadeUp = (text: string, replacement: string): string => text.replace(PART, replacement);
