import { statSync } from 'node:fs';
import { type Lists, wholeInventory } from '../../connection/inventory.js';
import { writeAtomically } from '../../files/write.js';
import { type Change, diffContracts } from '../../inspect/contract/diff.js';
import { type Contract, contractText, readContract, toContract } from '../../inspect/contract/file.js';
import { type JsonObject, mapStrings } from '../../json/value.js';
import { InputError } from '../../problem.js';
import { changesText, detailsOf, placeOf, unusedIgnoreText } from '../../report/changes.js';
import { printable, printableLines } from '../../text/printable.js';
import { plural } from '../../text/words.js';
import { type Check, checkingCommand } from '../check-reports.js';
import { type Invocation, usageError } from '../parse.js';
import { catchServerFailure, printResult } from '../print-result.js';
import { withConnection } from '../server-flags.js';
import { EXIT, type Session } from '../session.js';

async function liveContract(invocation: Invocation, session: Session): Promise<Contract> {
  const lists = await withConnection(invocation, session, async (connection, { world }) => {
    const found = await wholeInventory(connection);
    // A description may mention the workspace or an upstream, which differ on every run.
    return world ? (mapStrings(found as JsonObject, world.hide) as Lists) : found;
  });
  return session.secrets.maskValue(toContract(lists));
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
  const contract = await liveContract(invocation, session);
  if (file === undefined) session.output.write(printableLines(contractText(contract)));
  else {
    writeAtomically(file, contractText(contract));
    const counts = Object.entries(contract).map(([kind, items]) => [kind, items.length] as const);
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

function toCheck(change: Change, isStrict: boolean): Check {
  const { level, message, accepted } = change;
  const name = `${placeOf(change)}: ${message}`;
  if (level === 'compatible') return { name, failures: [] };
  if (accepted) return { name, failures: [], skipReason: 'accepted with --ignore' };
  if (level === 'unknown' && !isStrict) return { name, failures: [], skipReason: 'cannot be judged' };
  const verdict = level === 'breaking' ? 'Breaking' : 'Cannot be judged';
  return { name, failures: [{ message: `${verdict}: ${message}`, mend: detailsOf(change).join('\n') }] };
}

export const diffCommand = checkingCommand(async (invocation, session) => {
  const {
    args: [oldFile = '', newFile],
    flags,
    server,
  } = invocation;
  if (newFile !== undefined && (server || flags.url))
    throw usageError('diff was given both a new contract and a server.', 'Name one of them.');
  // The live contract is masked, so a saved one must be too, or each secret in it would show as a change.
  const masked = (file: string) => session.secrets.maskValue(readContract(file));
  const found = await diffContracts(
    masked(oldFile),
    newFile === undefined ? await liveContract(invocation, session) : masked(newFile),
  );
  const ignored = new Set(flags.ignore);
  const changes = found.map((change): Change => (ignored.has(change.id) ? { ...change, accepted: true } : change));
  const unusedIgnores = [...ignored].filter((id) => !changes.some((change) => change.id === id));
  const checks = changes.map((change) => toCheck(change, Boolean(flags.strict)));
  const worthALook = changes.filter(({ level, note, accepted }) => !accepted && (note || level === 'unknown'));
  return {
    result: { changes, unusedIgnores },
    text: () => changesText({ changes, unusedIgnores }, session.output.colour, Boolean(flags.verbose)),
    name: 'Contract changes',
    file: oldFile,
    checks: checks.length > 0 ? checks : [{ name: 'The contract has not changed', failures: [] }],
    warnings: [
      ...worthALook.map((change) => `${placeOf(change)}: ${change.message}. ${change.note ?? 'Check this yourself.'}`),
      ...unusedIgnores.map(unusedIgnoreText),
    ],
  };
});
