import { readText } from '../files/read.js';
import { problemAt, type Spot } from '../files/source.js';
import { nodeUtil } from '../libraries.js';
import { InputError, type Problem } from '../problem.js';
import { didYouMean } from '../text/suggest.js';

export type Environment = Record<string, string | undefined>;

const REFERENCE = /\$\{(?:env:)?([A-Za-z_]\w*|\/|input:[^}]*)(?::-([^}]*))?\}/g;

/** Expands `${VAR}` and `${VAR:-default}`. `onValue` is told of each value that came from the environment. */
export function expand(
  text: string,
  env: Environment,
  spot: Spot,
  problems: Problem[],
  onValue: (name: string, value: string) => void,
): string {
  return text.replace(REFERENCE, (whole, name: string, fallback?: string) => {
    const value = Object.hasOwn(env, name) ? env[name] : undefined;
    if (fallback !== undefined && !value) return fallback;
    if (value !== undefined) onValue(name, value);
    else if (name.startsWith('input:'))
      problems.push(
        problemAt(
          spot,
          `${whole} asks a person, and a test run has none.`,
          'Give this value in the suite\'s "server", which is laid over this file.',
        ),
      );
    else
      problems.push(
        problemAt(
          spot,
          `The environment variable ${name} is not set.`,
          didYouMean(name, Object.keys(env)) ?? `Set it, or give a default: \${${name}:-value}.`,
        ),
      );
    return value ?? whole;
  });
}

export function readEnvFile(file: string, spot: Spot, problems: Problem[]): Record<string, string> {
  try {
    return nodeUtil().parseEnv(readText(file).text.replace(/\r\n?/g, '\n')) as Record<string, string>;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    for (const problem of error.problems) {
      problems.push(
        problem.line
          ? problem
          : problemAt(spot, `The envFile ${problem.file} cannot be used. ${problem.message}`, problem.mend),
      );
    }
    return {};
  }
}
