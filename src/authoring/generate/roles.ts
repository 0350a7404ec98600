// What a tool is for, as far as its name tells. Tools are tried in the order of their roles.
import { identityOf } from '../../connection/inventory.js';
import { arrayOr, type JsonObject } from '../../json/value.js';
import { topShape } from '../../schema/shapes.js';
import { wordsOf } from '../../schema/world-values.js';
import { isReadOnly } from '../choose-tools.js';

export const ROLES = ['prepares', 'creates', 'lists', 'reads', 'changes', 'moves', 'deletes', 'ends'] as const;
export type Role = (typeof ROLES)[number];

const VERBS: [Role, string][] = [
  ['prepares', 'init initialize connect login use select start launch configure setup cd'],
  ['creates', 'create add new write insert post put make save store upload place register clone'],
  ['reads', 'get read list search find query show retrieve fetch describe'],
  ['moves', 'move rename archive'],
  ['deletes', 'delete remove drop destroy erase cancel clean prune purge uninstall rm'],
  ['ends', 'clear reset close disconnect logout stop shutdown quit'],
];

const SETS_CONTEXT =
  /\b(set|change|switch|open)\b.*\b(dir|directory|folder|cwd|root|workspace|project|context|session)\b/;

function roleByName(name: string): Role {
  const words = wordsOf(name);
  if (SETS_CONTEXT.test(words)) return 'prepares';
  const roles = words.split(' ').map((word) => VERBS.find(([, verbs]) => verbs.split(' ').includes(word))?.[0]);
  return roles.find((role) => role !== undefined) ?? 'changes';
}

export function roleOf(tool: JsonObject): Role {
  const named = roleByName(identityOf('tools', tool));
  const role = isReadOnly(tool) && named !== 'prepares' ? 'reads' : named;
  // A reader that needs nothing is where the ids for the others come from.
  return role === 'reads' && arrayOr(topShape(tool.inputSchema).required).length === 0 ? 'lists' : role;
}

export const comesAfter = (role: Role, other: Role): boolean => ROLES.indexOf(role) > ROLES.indexOf(other);
