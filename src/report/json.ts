import { stringifyJson } from '../json/stringify.js';
import { printableLines } from '../text/printable.js';
import type { Reporter } from './reporter.js';

/** JSON that is also safe on a terminal and in a CI log. The escapes leave its value as it is. */
export const jsonText = (value: unknown): string =>
  `${printableLines(stringifyJson(value, 2)).replaceAll('##[', '#\\u0023[')}\n`;

export const jsonReporter: Reporter = (event) => (event.type === 'run-end' ? jsonText(event.report) : undefined);
