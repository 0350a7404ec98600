import { existsSync, statSync } from 'node:fs';
import { LIST_KINDS } from '../../connection/inventory.js';
import { type ContractChange, diffContracts, withAccepted } from '../../contract/diff.js';
import { type Contract, contractText, readContract } from '../../contract/file.js';
import { tokenChange } from '../../contract/tokens.js';
import { isFolder } from '../../files/identity.js';
import { writeAtomically } from '../../files/write.js';
import { InputError } from '../../problem.js';
import {
  type Comparison,
  changesText,
  detailsOf,
  placeOf,
  tokensText,
  unusedIgnoreText,
} from '../../report/changes.js';
import { findOther } from '../../run/against/other.js';
import { isHttpUrl } from '../../text/http.js';
import { printable, printableLines } from '../../text/printable.js';
import { plural } from '../../text/words.js';
import { type Check, checkingCommand } from '../check-reports.js';
import { bothContracts, liveContract } from '../live-contract.js';
import { type Invocation, usageError } from '../parse.js';
import { catchServerFailure, printResult } from '../print-result.js';
import { serverOf } from '../server-flags.js';
import { EXIT, type Session } from '../session.js';

async function ownContract(invocation: Invocation, session: Session): Promise<Contract> {
  return (await liveContract(await serverOf(invocation, session), invocation, session)).contract;
}

function refuseToReplaceOther(file: string): void {
  try {
    if (statSync(file, { throwIfNoEntry: false })?.size) readContract(file);
  } catch (error) {
    if (error instanceof InputError)
      throw new InputError({
        file,
        message: 'This file is there already, and is not a contract that can be read.',
        mend: 'Name another, or delete it.',
      });
  }
}

export const contractCommand = catchServerFailure(async (invocation, session) => {
  const { output: file } = invocation.flags;
  if (file !== undefined) refuseToReplaceOther(file);
  const contract = await ownContract(invocation, session);
  if (file === undefined) session.output.write(printableLines(contractText(contract)));
  else {
    writeAtomically(file, contractText(contract));
    const counts = LIST_KINDS.map((kind) => [kind, contract[kind].length] as const);
    const words = counts.map(([kind, count]) => plural(count, kind.slice(0, -1).replace('T', ' t')));
    printResult(
      invocation,
      session,
      { version: 1, success: true, file, ...Object.fromEntries(counts) },
      () => `Saved ${words.join(', ')} in ${printable(file)}.\n`,
    );
  }
  return EXIT.passed;
});

function toCheck(change: ContractChange, isStrict: boolean): Check {
  const { level, message, accepted } = change;
  const name = `${placeOf(change)}: ${message}`;
  if (level === 'compatible') return { name, failures: [] };
  if (accepted) return { name, failures: [], skipReason: 'accepted with --ignore' };
  if (level === 'unknown' && !isStrict) return { name, failures: [], skipReason: 'cannot be judged' };
  const verdict = level === 'breaking' ? 'Breaking' : 'Cannot be judged';
  return { name, failures: [{ message: `${verdict}: ${message}`, mend: detailsOf(change).join('\n') }] };
}

/** A path that does not exist is taken for a file if it has the extension of one. */
function namesServer(given: string): boolean {
  if (isHttpUrl(given)) return true;
  return existsSync(given) ? isFolder(given) : !/\.(json\w?|ya?ml)$/i.test(given);
}

async function contractsToCompare(
  invocation: Invocation,
  session: Session,
): Promise<{ old: Contract; now: Contract; servers?: Comparison['servers'] }> {
  const {
    args: [first = '', newFile],
    flags,
    server,
  } = invocation;
  if (newFile !== undefined && (server || flags.url))
    throw usageError('diff was given both a new contract and a server.', 'Name one of them.');
  if (newFile === undefined && namesServer(first)) {
    const { old, now } = await bothContracts(
      findOther(first),
      await serverOf(invocation, session),
      invocation,
      session,
    );
    return { old: old.contract, now: now.contract, servers: { old: old.server, new: now.server } };
  }
  if (isHttpUrl(first) || (existsSync(first) && namesServer(first)))
    throw usageError(
      'A folder or a URL is compared with this server, and not with a file.',
      'Leave out the second name.',
    );
  // The live contract is masked, so a saved one must be too, or each secret in it would show as a change.
  const masked = (file: string) => session.secrets.maskValue(readContract(file));
  const old = masked(first);
  return { old, now: newFile === undefined ? await ownContract(invocation, session) : masked(newFile) };
}

export const diffCommand = checkingCommand(async (invocation, session) => {
  const { args, flags } = invocation;
  const { old, now, servers } = await contractsToCompare(invocation, session);
  const { changes, unusedIgnores } = withAccepted(await diffContracts(old, now), flags.ignore);
  const tokens = tokenChange(old, now);
  const checks = changes.map((change) => toCheck(change, Boolean(flags.strict)));
  const worthALook = changes.filter(({ level, note, accepted }) => !accepted && (note || level === 'unknown'));
  if (tokens.change !== 0) checks.push({ name: tokensText(tokens), failures: [] });
  const result = { changes, unusedIgnores, tokens, servers };
  return {
    result,
    text: () => changesText(result, session.output.colour, Boolean(flags.verbose)),
    name: 'Contract changes',
    file: servers ? undefined : args[0],
    checks: checks.length > 0 ? checks : [{ name: 'The contract has not changed', failures: [] }],
    warnings: [
      ...worthALook.map((change) => `${placeOf(change)}: ${change.message}. ${change.note ?? 'Check this yourself.'}`),
      ...unusedIgnores.map(unusedIgnoreText),
    ],
  };
});
