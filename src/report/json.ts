import { stringifyJson } from '../json/stringify.js';
import { printableLines } from '../text/printable.js';
import { atRunEnd } from './reporter.js';

export const indentedJson = (value: unknown): string => printableLines(stringifyJson(value, 2));

/** JSON that is also safe on a terminal and in a CI log. The escapes leave its value as it is. */
export const jsonText = (value: unknown): string => `${indentedJson(value).replaceAll('##[', '#\\u0023[')}\n`;

export const jsonReporter = atRunEnd(jsonText);
