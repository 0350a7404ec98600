// `"expectError": "optional"` takes any error, and so would take the one for a tool, prompt or resource that is gone.
import type { Connection } from '../connection/connection.js';
import { identityOf, isDeclared } from '../connection/inventory.js';
import { errorOf, METHOD_NOT_FOUND } from '../connection/model.js';
import type { ListKind } from '../connection/pages.js';
import { child } from '../json/value.js';
import { requestOf } from '../suite/calls.js';
import type { ServerCall } from '../suite/model.js';
import { didYouMean } from '../text/suggest.js';
import { someOf } from '../text/words.js';
import { templateMatcher } from './coverage.js';

const TARGETS = new Map<unknown, { noun: string; key: string; kind: ListKind }>([
  ['tools/call', { noun: 'tool', key: 'name', kind: 'tools' }],
  ['prompts/get', { noun: 'prompt', key: 'name', kind: 'prompts' }],
  ['resources/read', { noun: 'resource', key: 'uri', kind: 'resources' }],
]);

/** Nothing when the list fails, since nobody knows then what the server has. */
async function listed(kind: ListKind, connection: Connection, timeout: number): Promise<string[] | undefined> {
  const listing = await connection.list(kind, { timeout });
  const error = errorOf(listing);
  if (!listing.fault && !error) return listing.items.map((item) => identityOf(kind, item));
  return error?.code === METHOD_NOT_FOUND || !isDeclared(kind, connection) ? [] : undefined;
}

async function mayFitTemplate(uri: string, connection: Connection, timeout: number): Promise<boolean> {
  const templates = await listed('resourceTemplates', connection, timeout);
  const fits = await templateMatcher();
  return templates?.some((template) => fits(template, uri)) ?? true;
}

/** A warning for a call that got an error, when the server does not offer what was called. */
export async function unlistedWarning(
  call: ServerCall,
  connection: Connection,
  timeout: number,
): Promise<string | undefined> {
  const { method, params } = requestOf(call);
  const target = call.kind === 'message' ? undefined : TARGETS.get(method);
  if (!target) return undefined;
  const name = String(child(params, target.key));
  const names = await listed(target.kind, connection, timeout);
  if (!names || names.includes(name)) return undefined;
  if (target.kind === 'resources' && (await mayFitTemplate(name, connection, timeout))) return undefined;
  const others = didYouMean(name, names) ?? `It has: ${someOf(names) || 'none'}.`;
  return `The server lists no ${target.noun} ${JSON.stringify(name)}, so "expectError": "optional" checked nothing. ${others} If it should be unknown, write "expectError": true.`;
}
