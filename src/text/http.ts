// What HTTP allows in an address and in a header.
export const isHttpUrl = (text: string): boolean => /^https?:\/\//i.test(text) && URL.canParse(text);

export const isHeaderName = (name: string): boolean => /^[\w!#$%&'*+.^`|~-]+$/.test(name);

export const isHeaderValue = (value: string): boolean => !/[^\t -~\x80-\xff]/.test(value);

export const isValidHeader = (name: string, value: string): boolean => isHeaderName(name) && isHeaderValue(value);
