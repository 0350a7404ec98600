// Which optional arguments may be sent to a tool that could reach the user's real data.
import { valuesOf } from '../../schema/keywords.js';
import type { Place } from '../../schema/source.js';
import { type Bounds, wordsOf } from '../../schema/world-values.js';
import { isReadOnly } from '../choose-tools.js';
import type { Draft } from './drafts.js';
import { comesAfter } from './roles.js';

const RISKY =
  /\b(force|forced|recursive|recursively|recurse|overwrite|replace|all|cascade|purge|prune|permanent|permanently|hard|delete|remove|drop|truncate|clear|reset|confirm|confirmed|yes|dry ?run|unsafe|sudo|mode|action|operation|command|cmd|script)\b/;

export const onlyReads = ({ tool, role }: Draft): boolean =>
  tool ? isReadOnly(tool) && role !== 'prepares' : role === 'lists' || role === 'reads';

export const hasWorld = ({ workspace, upstream, reachesService, isFaked }: Bounds): boolean =>
  !reachesService && Boolean(workspace || upstream || isFaked);

/** An upstream protects only the tools that are seen to use it. The others may work on a real database. */
export const isShielded = ({ workspace, reachesService, isFaked }: Bounds): boolean =>
  !reachesService && Boolean(workspace || isFaked);

/** `takesPath` says that the call names a file or a folder, which upstreams do nothing to protect. */
export function maySend({ name, schema }: Place, draft: Draft, bounds: Bounds, takesPath: boolean): boolean {
  if (onlyReads(draft) || (isShielded(bounds) && (bounds.workspace || !takesPath))) return true;
  if (RISKY.test(wordsOf(name))) return false;
  if (!comesAfter(draft.role, 'reads')) return true;
  // A switch or a number can widen what is changed. A made-up word matches nothing of the user's.
  return !valuesOf(schema) && !['boolean', 'number', 'integer'].includes(String(schema.type));
}
