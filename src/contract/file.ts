import { identityOf, LIST_KINDS, type Lists } from '../connection/inventory.js';
import { problemAt, readSource } from '../files/source.js';
import { preview } from '../json/preview.js';
import { stringifySorted } from '../json/stringify.js';
import { child, isObject, isString, type JsonObject } from '../json/value.js';
import { InputError } from '../problem.js';
import { PROGRAM } from '../text/program.js';

const VERSION = 1;

export type Contract = Required<Lists> & {
  /** Null when the server has none. Absent from older files, which do not say. */
  instructions?: string | null;
};

export function toContract({ instructions, ...lists }: Partial<Contract>): Contract {
  const sorted = LIST_KINDS.map((kind) => {
    const order = (a: JsonObject, b: JsonObject) =>
      Number(identityOf(kind, a) > identityOf(kind, b)) - Number(identityOf(kind, a) < identityOf(kind, b));
    return [kind, (lists[kind] ?? []).toSorted(order)];
  });
  return { ...Object.fromEntries(sorted), ...(instructions !== undefined && { instructions }) };
}

/** Sorted throughout, with no date and no server version: the text changes only when the contract does. */
export const contractText = (contract: Contract): string =>
  `${stringifySorted({ contractVersion: VERSION, ...contract }, 2)}\n`;

/** Throws an InputError. */
export function readContract(file: string): Contract {
  const source = readSource(file);
  const version = child(source.value, 'contractVersion');
  const refuse = (path: string[], message: string, advice: string) =>
    new InputError(problemAt({ source, path }, message, advice));
  if (version === undefined)
    throw refuse([], 'This is not a contract file.', `Write one with: ${PROGRAM} contract --output FILE`);
  if (version !== VERSION)
    throw refuse(
      ['contractVersion'],
      `This contract has version ${preview(version)}, and only ${VERSION} is known.`,
      'Upgrade mcp-jest.',
    );
  for (const kind of LIST_KINDS) {
    const items = child(source.value, kind);
    if (!Array.isArray(items) || !items.every(isObject))
      throw refuse([kind], `"${kind}" must be a list of objects.`, 'Save the contract again.');
  }
  const instructions = child(source.value, 'instructions') ?? null;
  if (instructions !== null && !isString(instructions))
    throw refuse(['instructions'], '"instructions" must be a string or null.', 'Save the contract again.');
  return toContract(source.value as Partial<Contract>);
}
