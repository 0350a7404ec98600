import { preview } from '../json/preview.js';
import { child, isObject, type Json, type JsonObject } from '../json/value.js';
import { PROGRAM } from '../text/program.js';
import type { Connection } from './connection.js';
import { errorOf, METHOD_NOT_FOUND, ServerFailure } from './model.js';
import { LIST_METHODS, type Listing, type ListKind } from './pages.js';

const LISTS_WITHIN_MS = 30_000;
const IDENTITIES = { tools: 'name', resources: 'uri', resourceTemplates: 'uriTemplate', prompts: 'name' } as const;

export const LIST_KINDS = Object.keys(LIST_METHODS) as ListKind[];

export type Lists = Partial<Record<ListKind, JsonObject[]>>;

/** The name or URI by which a client asks for it. */
export const identityOf = (kind: ListKind, item: Json): string => String(child(item, IDENTITIES[kind]));

export const isDeclared = (kind: ListKind, { opening }: Connection): boolean =>
  (kind === 'resourceTemplates' ? 'resources' : kind) in opening.capabilities;

/** Everything that the server declares and lists. With a fault, it is not whole. */
export async function takeInventory(
  connection: Connection,
  onListing?: (kind: ListKind, listing: Listing) => void,
): Promise<{ lists: Lists; fault?: string }> {
  const lists: Lists = {};
  for (const kind of LIST_KINDS.filter((each) => isDeclared(each, connection))) {
    const listing = await connection.list(kind, { timeout: LISTS_WITHIN_MS });
    const error = errorOf(listing);
    // Many servers have only resources, or only templates.
    if (error?.code === METHOD_NOT_FOUND && kind !== 'tools' && kind !== 'prompts') continue;
    if (listing.fault || error)
      return { lists, fault: `${LIST_METHODS[kind]} failed: ${listing.fault?.message ?? preview(error, 200)}` };
    onListing?.(kind, listing);
    lists[kind] = listing.items.filter(isObject);
  }
  return { lists };
}

/** Throws a ServerFailure when a list fails. */
export async function wholeInventory(
  connection: Connection,
  onListing?: (kind: ListKind, listing: Listing) => void,
): Promise<Lists> {
  const { lists, fault } = await takeInventory(connection, onListing);
  if (fault)
    throw new ServerFailure(
      {
        message: fault,
        mend: `A server must answer for each capability that it declares. "${PROGRAM} validate" says more.`,
      },
      await connection.recentStderr(),
    );
  return lists;
}
