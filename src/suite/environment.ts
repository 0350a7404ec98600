import { problemAt, type SourceLocation } from '../files/source.js';
import { caughtProblems, type Problem } from '../problem.js';
import { didYouMean } from '../text/suggest.js';
import { isToml } from './codex-config.js';
import { type EditorVariables, whyUnresolved } from './editor-variables.js';

/** Where the values of variables come from. */
export interface Scope {
  env: Record<string, string | undefined>;
  /** Present when the server comes from a client's config. */
  editor?: EditorVariables;
}

// Other forms, such as a shell's ${name:0:3} or ${name%.*}, are left for the program that is started.
const EDITOR_NAME = /(?:input|config|command|extensionInstallFolder|workspace\w+|(?:relativeF|f)ile\w*(?=:[a-z]))/;
const REFERENCE = new RegExp(
  String.raw`\$\{(?:env:(?!-)([^}]+?)|([A-Za-z_]\w*|/|(?:${EDITOR_NAME.source}|cwd):(?!-)[^}]*?))(?::-([^}]*))?\}`,
  'g',
);

interface Listener {
  problems: Problem[];
  /** Told of each value that a variable gave. */
  onValue(name: string, value: string): void;
  /** May give a value for a variable that is not set. */
  standIn?(name: string): string | undefined;
}

function unsetProblem(name: string, whole: string, { env }: Scope, location: SourceLocation): Problem {
  const why = whole.startsWith('${env:') ? undefined : whyUnresolved(name, whole);
  if (why) return problemAt(location, why.message, why.mend);
  const advice = isToml(location.source.file)
    ? `Set it, or write the header itself in the suite's "server".`
    : `Set it, or give a default: ${whole.slice(0, -1)}:-value}.`;
  return problemAt(
    location,
    `The environment variable ${name} is not set.`,
    didYouMean(name, Object.keys(env)) ?? advice,
  );
}

function lookUp(name: string, { env, editor }: Scope, problems: Problem[]): string | undefined {
  try {
    return editor?.get(name) ?? (Object.hasOwn(env, name) ? env[name] : undefined);
  } catch (error) {
    problems.push(...caughtProblems(error));
    return undefined;
  }
}

/**
 * Writes Gemini CLI's `$NAME` as `${NAME}`. Gemini leaves an unset name as it is, which suits a "$" in a password or in
 * a shell's script. So an unset name gets braces, and then an error, only where it can be nothing but a variable.
 */
export function withBraces(text: string, { env }: Scope, isArgument: boolean): string {
  const plainVariable = isArgument ? /^(--?[\w-]+=)?\$[A-Z_][A-Z\d_]*$/ : /(^|[ =])\$[A-Z_][A-Z\d_]*($|\/)/;
  return text.replace(/\$\{[^}]*\}|\$([A-Za-z_]\w*)/g, (whole, name?: string) =>
    name && (Object.hasOwn(env, name) || plainVariable.test(text)) ? `\${${name}}` : whole,
  );
}

/** Expands `${VAR}`, `${VAR:-default}` and an editor's variables. `within` are the settings being expanded. */
export function expand(
  text: string,
  scope: Scope,
  location: SourceLocation,
  listener: Listener,
  within: string[] = [],
): string {
  const { problems, onValue } = listener;
  return text.replace(REFERENCE, (whole, envName?: string, otherName?: string, fallback?: string) => {
    const name = envName ?? otherName ?? '';
    if (within.includes(name)) {
      problems.push(problemAt(location, `The setting ${whole} refers to itself.`, 'Give it a value of its own.'));
      return whole;
    }
    const found = lookUp(name, scope, problems);
    if (fallback !== undefined && !found) return fallback;
    if (found === undefined) {
      const standIn = listener.standIn?.(name);
      if (standIn) return standIn;
      problems.push(unsetProblem(name, whole, scope, location));
      return whole;
    }
    const value = name.startsWith('config:') ? expand(found, scope, location, listener, [...within, name]) : found;
    onValue(name, value);
    return value;
  });
}
