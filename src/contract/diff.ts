import { identityOf, LIST_KINDS } from '../connection/inventory.js';
import type { ListKind } from '../connection/pages.js';
import { firstDifference, preview } from '../json/preview.js';
import { arrayOr, child, deepEqual, descend, type Json, type JsonObject, objectOr } from '../json/value.js';
import type { Contract } from './file.js';
import { type ChangeVerdict, judgeSchemas, LEVELS } from './judge.js';

export interface ContractChange extends Omit<ChangeVerdict, 'formerPaths'> {
  /** Such as `tool "search"`. */
  item: string;
  /** What `--ignore` takes, such as `tool:search:input.query`. */
  id: string;
  /** What earlier releases printed for it. `withAccepted` takes them out. */
  formerIds?: string[];
  /** It was named by `--ignore`, and fails nothing. */
  accepted?: true;
}

/** `key` names the part of the item that changed, where no path does. */
type Found = ChangeVerdict & { key?: string };

const SHOWN_ALIKE = 30;
const FOR_PEOPLE = ['description', 'title', 'icons', 'name', 'size', 'annotations', '_meta'];

/** The value that a hint has when it is left out. It is the cautious one, so a change to it withdraws a guarantee. */
const HINTS = { readOnlyHint: false, destructiveHint: true, idempotentHint: false, openWorldHint: true };

function annotationChanges(old: JsonObject, now: JsonObject): Found[] {
  return [...new Set([...Object.keys(old), ...Object.keys(now)])].flatMap((key): Found[] => {
    const unsaid = child(HINTS, key);
    const [before, after] = [child(old, key) ?? unsaid, child(now, key) ?? unsaid];
    if (deepEqual(before, after)) return [];
    if (key === 'title') return [{ level: 'compatible', key, message: 'its title changed' }];
    if (key === 'readOnlyHint' && before === true)
      return [{ level: 'breaking', key, message: 'it is no longer read-only' }];
    return [
      {
        level: unsaid !== undefined && after === unsaid ? 'unknown' : 'compatible',
        key,
        message: `${key} changed from ${preview(before)} to ${preview(after)}`,
      },
    ];
  });
}

/** A prompt's arguments, as the schema that they amount to. */
function argumentSchema(list: Json | undefined): Json {
  const all = arrayOr(list).map(objectOr);
  const properties = Object.fromEntries(
    all.map(({ name, description = '', title = '' }) => [String(name), { description, title }]),
  );
  return {
    type: 'object',
    properties,
    required: all.filter(({ required }) => required === true).map(({ name }) => String(name)),
  };
}

/** Arguments are an object, whether or not their schema says so. */
const asArguments = (schema: Json | undefined): Json =>
  schema === false ? schema : { type: 'object', ...objectOr(schema) };

async function outputSchemaChanges(old: Json | undefined, now: Json | undefined): Promise<Found[]> {
  if (!old) return [{ level: 'compatible', message: 'its outputSchema was added' }];
  if (!now) return [{ level: 'breaking', message: 'its outputSchema was removed' }];
  return judgeSchemas('output', old, now);
}

async function fieldChanges(
  kind: ListKind,
  key: string,
  old: Json | undefined,
  now: Json | undefined,
): Promise<Found[]> {
  if (key === 'inputSchema') return judgeSchemas('input', asArguments(old), asArguments(now));
  if (key === 'arguments') return judgeSchemas('argument', argumentSchema(old), argumentSchema(now));
  if (key === 'outputSchema') return outputSchemaChanges(old, now);
  if (key === 'annotations' && kind === 'tools') return annotationChanges(objectOr(old), objectOr(now));
  if (FOR_PEOPLE.includes(key)) return [{ level: 'compatible', message: `its ${key} changed` }];
  const message = `${key} changed from ${preview(old)} to ${preview(now)}`;
  if (key !== 'execution') return [{ level: 'unknown', message }];
  const [before, after] = [old, now].map((execution) => descend(execution, 'taskSupport') ?? 'forbidden');
  return [{ level: before === after || after === 'optional' ? 'compatible' : 'breaking', message }];
}

async function itemChanges(kind: ListKind, old: JsonObject | undefined, now: JsonObject | undefined): Promise<Found[]> {
  if (!old || !now) return [{ level: old ? 'breaking' : 'compatible', message: old ? 'was removed' : 'was added' }];
  const keys = [...new Set([...Object.keys(old), ...Object.keys(now)])].filter(
    (key) => !deepEqual(child(old, key), child(now, key)),
  );
  const changes: Found[] = [];
  for (const key of keys) {
    const found = await fieldChanges(kind, key, child(old, key), child(now, key));
    changes.push(...found.map((change) => ({ key, ...change })));
  }
  return changes.length === 0 && keys.length > 0
    ? [{ level: 'compatible', message: `${keys.join(' and ')}: written another way, to the same effect` }]
    : changes;
}

function placed(noun: string, name: string, { level, key, formerPaths, ...rest }: Found): ContractChange {
  const idAt = (path?: string) =>
    [noun, name, path?.replace(/ ?\((\w+) (\w+)\)/g, '.$1-$2').replace(' ', '.') ?? key ?? []].flat().join(':');
  const former = formerPaths && { formerIds: formerPaths.map(idAt) };
  return { level, item: `${noun} ${JSON.stringify(name)}`, ...rest, id: idAt(rest.path), ...former };
}

function instructionChanges({ instructions: old }: Contract, { instructions: now }: Contract): ContractChange[] {
  if (old === undefined || now === undefined || old === now) return [];
  const change = { level: 'compatible', item: 'instructions', id: 'instructions' } as const;
  if (old === null) return [{ ...change, message: `were added: ${preview(now)}` }];
  if (now === null) return [{ ...change, message: 'were removed' }];
  // Instructions are long, so they are shown from the word where they start to differ.
  const same = firstDifference(old, now);
  const start = Math.max(old.lastIndexOf(' ', same - 1), old.lastIndexOf('\n', same - 1)) + 1;
  const rest = (text: string) => preview(same > SHOWN_ALIKE && start > 0 ? `…${text.slice(start)}` : text);
  return [{ ...change, message: `changed from ${rest(old)} to ${rest(now)}` }];
}

/** The gravest first. */
export async function diffContracts(old: Contract, now: Contract): Promise<ContractChange[]> {
  const changes = instructionChanges(old, now);
  for (const kind of LIST_KINDS) {
    const byName = (contract: Contract) => new Map(contract[kind].map((item) => [identityOf(kind, item), item]));
    const [before, after] = [byName(old), byName(now)];
    for (const name of new Set([...before.keys(), ...after.keys()])) {
      const found = await itemChanges(kind, before.get(name), after.get(name));
      changes.push(...found.map((change) => placed(kind.slice(0, -1), name, change)));
    }
  }
  return changes.sort((a, b) => LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level));
}

/** Marks the changes that `--ignore` names, and gives the ids that name none. */
export function withAccepted(
  found: ContractChange[],
  ignored: string[] = [],
): { changes: ContractChange[]; unusedIgnores: string[] } {
  const unused = new Set(ignored);
  const changes = found.map(({ formerIds = [], ...change }): ContractChange => {
    const naming = ignored.filter((id) => id === change.id || formerIds.includes(id));
    for (const id of naming) unused.delete(id);
    return naming.length > 0 ? { ...change, accepted: true } : change;
  });
  return { changes, unusedIgnores: [...unused] };
}
