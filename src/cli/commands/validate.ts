import { RULE_IDS } from '../../inspect/validate/rules.js';
import { validateServer } from '../../inspect/validate/validate.js';
import { validationText } from '../../report/validation.js';
import { stageAlone } from '../../run/standalone.js';
import { didYouMean } from '../../text/suggest.js';
import { usageError } from '../parse.js';
import { catchServerFailure, printResult } from '../print-result.js';
import { connectOptionsOf, serverOf, timeoutOf } from '../server-flags.js';
import { EXIT } from '../session.js';

const DEFAULT_TIMEOUT = 10_000;

export const validateCommand = catchServerFailure(async (invocation, session) => {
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
  const options = connectOptionsOf(invocation, session);
  const stage = await stageAlone(await serverOf(invocation, session), options);
  const all = await validateServer(stage.server, options, { timeout, maxTokens }).finally(async () => {
    for (const failure of await stage.close()) options.onFailure(failure);
  });
  const validation = { ...all, findings: all.findings.filter(({ id }) => !ignored.includes(id)) };
  const success = !validation.findings.some(({ level }) => strict || level === 'error');
  printResult(invocation, session, { version: 1, success, ...validation }, () =>
    validationText(validation, session.output.colour),
  );
  return success ? EXIT.passed : EXIT.failed;
});
