import { readText } from '../files/read.js';
import { problemAt, type SourceLocation } from '../files/source.js';
import { dotenv } from '../libraries.js';
import { caughtProblems, type Problem } from '../problem.js';

// Text that dotenv would drop or change passes through it as hex digits, which it takes in a name and in a value.
const hide = (text: string) => `-mcp-jest-${Buffer.from(text).toString('hex')}-`;
const reveal = (text: string) =>
  text.replace(/#?-mcp-jest-([\da-f]+)-/g, (_, hex: string) => Buffer.from(hex, 'hex').toString());

/** A name beyond dotenv's letters, such as `Logging:Level` or `ProgramFiles(x86)`. */
const UNUSUAL_NAME = /^([ \t]*(?:export[ \t]+)?)(?![\w.-]+[ \t]*=)([^\s=#"'`]+)(?=[ \t]*=)/gm;
/** `A="b";` and `A="b" // note`, where dotenv would keep the quotes. */
const AFTER_QUOTES = /^([^=\n]+=[ \t]*(["'`])(?:(?!\2).)*\2)([ \t]*(?:[;,]|\/\/).*)$/gm;
/** In `"C:\repo"` this is no carriage return. */
const LONE_RETURN = /\\r(?!\\n)/g;

export function parseEnvFile(text: string): Record<string, string> {
  const prepared = text
    .replace(/\r\n?/g, '\n')
    .replace(AFTER_QUOTES, (line, pair: string, quote: string, rest: string) =>
      rest.trimEnd().endsWith(quote) ? line : `${pair}#${hide(rest)}`,
    )
    .replace(UNUSUAL_NAME, (_, before: string, name: string) => before + hide(name))
    .replace(LONE_RETURN, () => `\\${hide('r')}`);
  // Without `fast`, dotenv takes quadratic time on blank lines.
  const parsed = dotenv().parse(prepared, { fast: true });
  return Object.fromEntries(Object.entries(parsed).map(([name, value]) => [reveal(name), reveal(value)]));
}

export function readEnvFile(file: string, location: SourceLocation, problems: Problem[]): Record<string, string> {
  try {
    return parseEnvFile(readText(file).text);
  } catch (error) {
    for (const problem of caughtProblems(error)) {
      const message = `The envFile ${problem.file} cannot be used. ${problem.message}`;
      problems.push(problem.line ? problem : problemAt(location, message, problem.mend));
    }
    return {};
  }
}
