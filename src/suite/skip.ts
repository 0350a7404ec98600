// What a test's `skip` means. Any text is a reason, so text that was meant as a condition must not be taken for one.
import { problemAt, type SourceLocation } from '../files/source.js';
import { preview } from '../json/preview.js';
import { fill, type Variables } from '../json/template.js';
import { isString, type Json } from '../json/value.js';
import type { Problem } from '../problem.js';
import { didYouMean } from '../text/suggest.js';

const MEANS_FALSE = /^(false|no|n|off|0|none|never|null|nil|undefined|)$/i;
const PLACEHOLDER = /^!? ?\{\{\s*([^{}]*?)\s*\}\}( ?[=!]==? ?\S+)?$/;
const ENVIRONMENT = /^!? ?(\$\{.*\}|\$(env:)?[A-Za-z_]\w*|%\w+%|process\.env\.\w+)( ?[=!]==? ?\S+)?$/s;

/** Where a reader adds what it notices. Problems stop the run, and warnings do not. */
export interface Diagnostics {
  problems: Problem[];
  warnings: Problem[];
}

function refusal(text: string, variables: Variables): [message: string, advice: string] | undefined {
  if (ENVIRONMENT.test(text))
    return [
      `"skip" does not read the environment, so ${preview(text)} would always skip the test.`,
      'Write true, false or a reason. To choose tests for one run, use "tags" and --tag.',
    ];
  const name = PLACEHOLDER.exec(text)?.[1];
  if (name === undefined) return undefined;
  return [
    `${preview(text)} has no value when the suite is loaded, so it would always skip the test.`,
    didYouMean(name, variables.keys()) ??
      'Write true, false, a reason, or one name in braces from "variables" or from every row of "each".',
  ];
}

/** The reason to skip, which may be empty, or `undefined` when the test is to run. */
export function readSkip(
  written: Json | undefined,
  location: () => SourceLocation,
  variables: Variables,
  { problems, warnings }: Diagnostics,
): string | undefined {
  if (!isString(written)) return written ? '' : undefined;
  const skip = fill(written.trim(), variables);
  if (!isString(skip)) return skip ? '' : undefined;
  // "!{{flag}}" is a condition too, though filling it in gives text.
  const isCondition = /^!|[=!]=/.test(written) && PLACEHOLDER.test(written.trim());
  const refused = refusal(isCondition ? written.trim() : skip.trim(), variables);
  if (refused) problems.push(problemAt(location(), ...refused));
  if (!MEANS_FALSE.test(skip.trim())) return skip;
  // An empty cell of a row is a plain way to give no reason.
  if (skip !== '' || written.trim() === '')
    warnings.push(
      problemAt(
        location(),
        `"skip" is the text ${preview(skip)}, which is no reason to skip, so the test runs.`,
        'Write false without quotes, or remove "skip".',
      ),
    );
  return undefined;
}
