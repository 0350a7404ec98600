import { RULE_IDS } from '../../inspect/validate/rules.js';
import { validateServer } from '../../inspect/validate/validate.js';
import { validationText } from '../../report/inspection.js';
import { didYouMean } from '../../text/suggest.js';
import { type Invocation, usageError } from '../parse.js';
import { printResult } from '../print-result.js';
import { connectOptionsOf, serverOf, timeoutOf } from '../server-flags.js';
import { EXIT, type Session } from '../session.js';

const DEFAULT_TIMEOUT = 10_000;

export async function validateCommand(invocation: Invocation, session: Session): Promise<number> {
  const { strict, ignore = [], maxTokens = 10_000 } = invocation.flags;
  const ignored = ignore.flatMap((each) => each.split(','));
  const unknown = ignored.find((id) => !RULE_IDS.some((known) => known === id));
  if (unknown !== undefined)
    throw usageError(
      `--ignore: no finding has the id "${unknown}".`,
      didYouMean(unknown, RULE_IDS) ?? `The ids are ${RULE_IDS.join(', ')}.`,
    );
  const fatal = ignored.find((id) => id === 'opening-failed' || id === 'server-crashed');
  if (fatal) throw usageError(`${fatal} cannot be ignored: nothing else is checked after it.`);
  const timeout = timeoutOf(invocation, DEFAULT_TIMEOUT);
  const all = await validateServer(await serverOf(invocation, session), connectOptionsOf(invocation, session), {
    timeout,
    maxTokens,
  });
  const validation = { ...all, findings: all.findings.filter(({ id }) => !ignored.includes(id)) };
  const success = !validation.findings.some(({ level }) => strict || level === 'error');
  printResult(invocation, session, { version: 1, success, ...validation }, () =>
    validationText(validation, session.output.colour),
  );
  return success ? EXIT.passed : EXIT.failed;
}
