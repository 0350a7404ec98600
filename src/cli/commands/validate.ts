import { byKind, kindSummary, validationText } from '../../report/validation.js';
import { stageAlone } from '../../run/standalone.js';
import { didYouMean } from '../../text/suggest.js';
import { series } from '../../text/words.js';
import { CLIENTS, type ClientName } from '../../validate/client-rules.js';
import { review } from '../../validate/review.js';
import { type Finding, RULE_IDS } from '../../validate/rules.js';
import { validateServer } from '../../validate/validate.js';
import { type Check, checkingCommand } from '../check-reports.js';
import { usageError } from '../parse.js';
import { connectOptionsOf, serverOf, timeoutOf } from '../server-flags.js';

const DEFAULT_TIMEOUT = 10_000;

const valuesOf = (flag: string[] = []) => flag.flatMap((each) => each.split(','));

function ignoredIds(flag?: string[]): string[] {
  const ignored = valuesOf(flag);
  const unknown = ignored.find((id) => !RULE_IDS.some((known) => known === id));
  if (unknown !== undefined)
    throw usageError(
      `--ignore: no finding has the id "${unknown}".`,
      didYouMean(unknown, RULE_IDS) ?? `The ids are ${RULE_IDS.join(', ')}.`,
    );
  const fatal = ignored.find((id) => id === 'opening-failed' || id === 'server-crashed');
  if (fatal) throw usageError(`${fatal} cannot be ignored: nothing else is checked after it.`);
  return ignored;
}

function requiredClients(flag?: string[]): ClientName[] {
  const [names, known] = [valuesOf(flag), [...CLIENTS, 'all']];
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw usageError(
      `--client: there are no rules for "${unknown}".`,
      [didYouMean(unknown, known), `Name ${series(known)}.`].filter(Boolean).join(' '),
    );
  return CLIENTS.filter((client) => names.includes(client) || names.includes('all'));
}

/** Only what failed is named, since a rule without findings may not have applied to this server. */
function checksOf(failing: Finding[]): Check[] {
  if (failing.length === 0) return [{ name: 'no finding fails', failures: [] }];
  return byKind(failing).map((kind) => ({
    name: kind[0].id,
    failures: kind.map(({ place, message, source, specification }) => ({
      message: `${place}: ${message}`,
      mend: `See ${source ?? specification}`,
    })),
  }));
}

export const validateCommand = checkingCommand(async (invocation, session) => {
  const { strict = false, verbose = false, ignore, client, maxTokens = 10_000 } = invocation.flags;
  const choices = { ignored: ignoredIds(ignore), required: requiredClients(client) };
  const timeout = timeoutOf(invocation, DEFAULT_TIMEOUT);
  const options = connectOptionsOf(invocation, session);
  const stage = await stageAlone(await serverOf(invocation, session), options);
  const validation = await validateServer(stage.server, options, { timeout, maxTokens }).finally(async () => {
    for (const failure of await stage.close()) options.onFailure(failure);
  });
  const result = review(validation, choices);
  const fails = ({ level }: Finding) => level === 'error' || (strict && level === 'warning');
  return {
    result,
    text: () => validationText(result, { strict, verbose }, session.output.colour),
    name: 'validate',
    checks: checksOf(result.findings.filter(fails)),
    warnings: byKind(result.findings.filter((finding) => !fails(finding))).map(
      (kind) => `${kind[0].id} (${kind[0].level}): ${kindSummary(kind)}`,
    ),
  };
});
