import { identityOf, LIST_KINDS } from '../../connection/inventory.js';
import type { ListKind } from '../../connection/pages.js';
import { preview } from '../../json/preview.js';
import { arrayOr, child, deepEqual, descend, type Json, type JsonObject, objectOr } from '../../json/value.js';
import type { Contract } from './file.js';
import { compareSchemas, type SchemaChange } from './schemas.js';

export const LEVELS = ['breaking', 'unknown', 'compatible'] as const;

export interface Change {
  /** `unknown` could not be judged. */
  level: (typeof LEVELS)[number];
  /** Such as `tool "search"`. */
  item: string;
  /** Within the item, such as `input query`. */
  path?: string;
  message: string;
}

type Found = Omit<Change, 'item'>;

const FOR_PEOPLE = ['description', 'title', 'icons', 'name', 'size', 'annotations', '_meta'];

/** The value that a hint has when it is left out. It is the cautious one, so a change to it withdraws a guarantee. */
const HINTS = { readOnlyHint: false, destructiveHint: true, idempotentHint: false, openWorldHint: true };

type Side = 'input' | 'output' | 'argument';

/** A narrower input breaks callers, and a wider output breaks readers. */
function levelOf(effect: SchemaChange['effect'], side: Side): Change['level'] {
  const harmful = side === 'output' ? 'wider' : 'narrower';
  if (effect === harmful || effect === 'removed') return 'breaking';
  return effect === 'unknown' ? 'unknown' : 'compatible';
}

function schemaChanges(side: Side, old: Json, now: Json): Found[] {
  const found = compareSchemas(old, now).map(
    ({ path, effect, message }): Found => ({ level: levelOf(effect, side), path: `${side} ${path}`.trim(), message }),
  );
  // A changed type is both narrower and wider, and is told once.
  return found.filter(
    (a) =>
      a.level === 'breaking' ||
      !found.some((b) => b.level === 'breaking' && b.path === a.path && b.message === a.message),
  );
}

function annotationChanges(old: JsonObject, now: JsonObject): Found[] {
  return [...new Set([...Object.keys(old), ...Object.keys(now)])].flatMap((key): Found[] => {
    const unsaid = child(HINTS, key);
    const [before, after] = [child(old, key) ?? unsaid, child(now, key) ?? unsaid];
    if (deepEqual(before, after)) return [];
    if (key === 'readOnlyHint' && before === true) return [{ level: 'breaking', message: 'it is no longer read-only' }];
    return [
      {
        level: unsaid !== undefined && after === unsaid ? 'unknown' : 'compatible',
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

function outputSchemaChanges(old: Json | undefined, now: Json | undefined): Found[] {
  if (!old) return [{ level: 'compatible', message: 'its outputSchema was added' }];
  if (!now) return [{ level: 'breaking', message: 'its outputSchema was removed' }];
  return schemaChanges('output', old, now);
}

function fieldChanges(kind: ListKind, key: string, old: Json | undefined, now: Json | undefined): Found[] {
  if (key === 'inputSchema') return schemaChanges('input', old ?? true, now ?? true);
  if (key === 'arguments') return schemaChanges('argument', argumentSchema(old), argumentSchema(now));
  if (key === 'outputSchema') return outputSchemaChanges(old, now);
  if (key === 'annotations' && kind === 'tools') return annotationChanges(objectOr(old), objectOr(now));
  if (FOR_PEOPLE.includes(key)) return [{ level: 'compatible', message: `its ${key} changed` }];
  const message = `${key} changed from ${preview(old)} to ${preview(now)}`;
  if (key !== 'execution') return [{ level: 'unknown', message }];
  const [before, after] = [old, now].map((execution) => descend(execution, 'taskSupport') ?? 'forbidden');
  return [{ level: before === after || after === 'optional' ? 'compatible' : 'breaking', message }];
}

function itemChanges(kind: ListKind, old: JsonObject | undefined, now: JsonObject | undefined): Found[] {
  if (!old || !now) return [{ level: old ? 'breaking' : 'compatible', message: old ? 'was removed' : 'was added' }];
  const keys = [...new Set([...Object.keys(old), ...Object.keys(now)])].filter(
    (key) => !deepEqual(child(old, key), child(now, key)),
  );
  const changes = keys.flatMap((key) => fieldChanges(kind, key, child(old, key), child(now, key)));
  return changes.length === 0 && keys.length > 0
    ? [{ level: 'compatible', message: `${keys.join(' and ')}: written another way, to the same effect` }]
    : changes;
}

/** The gravest first. */
export function diffContracts(old: Contract, now: Contract): Change[] {
  const changes = LIST_KINDS.flatMap((kind) => {
    const [before, after] = [old, now].map(
      (contract) => new Map(contract[kind].map((item) => [identityOf(kind, item), item])),
    );
    return [...new Set([...(before?.keys() ?? []), ...(after?.keys() ?? [])])].flatMap((name) =>
      itemChanges(kind, before?.get(name), after?.get(name)).map(({ level, ...rest }) => ({
        level,
        item: `${kind.slice(0, -1)} ${JSON.stringify(name)}`,
        ...rest,
      })),
    );
  });
  return changes.sort((a, b) => LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level));
}
