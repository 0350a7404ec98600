import { connect } from '../connection/connect.js';
import type { Connection } from '../connection/connection.js';
import { identityOf, isDeclared, LIST_KINDS, type Lists } from '../connection/inventory.js';
import {
  type ConnectOptions,
  errorOf,
  METHOD_NOT_FOUND,
  resultOf,
  ServerFailure,
  type ServerSpec,
} from '../connection/model.js';
import { LIST_METHODS, type Listing, type ListKind } from '../connection/pages.js';
import { HANDSHAKE_REVISIONS } from '../connection/revisions.js';
import type { CausedWarning } from '../connection/warnings.js';
import { preview } from '../json/preview.js';
import { isObject, isString, type JsonObject } from '../json/value.js';
import { formatDuration } from '../text/quantity.js';
import { probeAuthorization } from './probes/authorization.js';
import { probeHttp } from './probes/http.js';
import { HttpProber } from './probes/http-prober.js';
import { probeMadeUpToken } from './probes/made-up-token.js';
import { probeMethods, STRING_ID } from './probes/methods.js';
import { probeNegotiation } from './probes/negotiation.js';
import { outcomeOf, type Probing } from './probes/probing.js';
import { probeResources } from './probes/resources.js';
import { probeStateless } from './probes/stateless.js';
import { probeTwoClients } from './probes/two-clients.js';
import { type Find, type Finding, toFinding } from './rules.js';
import { cacheMismatches, itemMismatches, openingMismatches } from './shapes.js';
import { checkTool, type TokenCost, tokenCost } from './tools.js';

const MOST_OF_ONE_WARNING = 5;
const EXITS_WITHIN_MS = 2000;

export interface Validation {
  protocolVersion?: string;
  serverInfo?: JsonObject;
  findings: Finding[];
  tokens?: TokenCost;
}

/** What the server listed, for further rules to judge. It is no part of the report. */
export interface Listed {
  /** Only the kinds that the server declares. */
  lists: Lists;
  instructions?: string;
}

interface ValidateOptions {
  timeout: number;
  maxTokens: number;
}

function checkItems(kind: ListKind, items: JsonObject[], connection: Connection, page: string, find: Find): void {
  const seen = new Set<string>();
  for (const item of items) {
    const name = identityOf(kind, item);
    const place = `${kind.slice(0, -1)} ${preview(name)}`;
    if (seen.has(name)) find('duplicate', place, 'It is listed more than once.', page);
    seen.add(name);
    if (!isString(item.description) || item.description.trim() === '')
      find('missing-description', place, 'It has no description, which is how a model learns what it is for.', page);
    if (kind === 'tools') checkTool(item, place, connection.opening, find);
  }
}

function reportFailedList(kind: ListKind, listing: Listing, page: string, find: Find): void {
  const [method, outcome] = [LIST_METHODS[kind], outcomeOf(listing)];
  const lastPage = listing.pages.at(-1);
  if (!lastPage) find('capability-unanswered', method, `Its capability is declared, but this fails. ${outcome}`, page);
  else if (Array.isArray(lastPage[kind])) find('pagination-broken', method, outcome);
  else find('list-malformed', method, outcome, page);
}

function checkCaching(method: string, pages: JsonObject[], find: Find): void {
  const [first, ...later] = pages;
  if (!first) return;
  for (const mismatch of cacheMismatches(first))
    find('list-malformed', method, `${mismatch}.`, 'server/utilities/caching');
  for (const [index, page] of later.entries()) {
    const mismatches = cacheMismatches(page);
    if (mismatches.length === 0 && page.cacheScope !== first.cacheScope)
      mismatches.push(`cacheScope must be ${preview(first.cacheScope)} as on the first page`);
    for (const mismatch of mismatches) find('cache-fields', `${method} page ${index + 2}`, `${mismatch}.`);
    // One bad page stands for the thousands that may follow.
    if (mismatches.length > 0) return;
  }
}

async function checkList(kind: ListKind, connection: Connection, timeout: number, find: Find): Promise<JsonObject[]> {
  const [method, page] = [LIST_METHODS[kind], `server/${kind.replace('Templates', 's')}`];
  const listing = await connection.list(kind, { timeout });
  if (kind === 'resourceTemplates' && errorOf(listing)?.code === METHOD_NOT_FOUND) return [];
  if (!resultOf(listing)) reportFailedList(kind, listing, page, find);
  const badCursor = listing.pages.find(({ nextCursor }) => nextCursor !== undefined && !isString(nextCursor));
  if (badCursor)
    find(
      'pagination-broken',
      method,
      `nextCursor must be a string or be left out, not ${preview(badCursor.nextCursor)}.`,
    );
  if (connection.opening.isStateless) checkCaching(method, listing.pages, find);
  for (const [index, item] of listing.items.entries()) {
    for (const mismatch of itemMismatches(kind, item))
      find('list-malformed', `${method} ${kind}[${index}]`, `${mismatch}.`, page);
  }
  const items = listing.items.filter(isObject);
  checkItems(kind, items, connection, page, find);
  return items;
}

async function checkListings(
  connection: Connection,
  lists: Lists,
  { timeout, maxTokens }: ValidateOptions,
  find: Find,
): Promise<TokenCost | undefined> {
  for (const mismatch of openingMismatches(connection.opening))
    find('opening-malformed', connection.opening.isStateless ? 'server/discover' : 'initialize', `${mismatch}.`);
  for (const kind of LIST_KINDS)
    if (isDeclared(kind, connection)) lists[kind] = await checkList(kind, connection, timeout, find);
  const { tools } = lists;
  const cost = tools && tokenCost(tools);
  if (cost && cost.total > maxTokens) {
    const costliest = cost.costliest.map(({ name, tokens }) => `${name} (${tokens})`).join(', ');
    find(
      'tool-list-tokens',
      'tools/list',
      `The list costs ${cost.total} tokens (${cost.tokenizer}), more than ${maxTokens}. The costliest are ${costliest}.`,
    );
  }
  return cost;
}

async function runProbes(probing: Probing, spec: ServerSpec): Promise<void> {
  const { connection, http, find } = probing;
  await probeMethods(probing);
  await probeResources(probing);
  if (connection.isOpen && connection.opening.isStateless) await probeStateless(probing);
  if (connection.isOpen) await probeHttp(probing);
  const transport = connection.transport === 'sse' ? 'sse' : 'streamable-http';
  if (connection.isOpen && spec.http)
    await probeAuthorization({ ...spec.http, transport }, connection.opening.protocolVersion, http, find);
  if (connection.isOpen && connection.transport === 'stdio' && !(await connection.exitsOnEndOfInput(EXITS_WITHIN_MS)))
    find(
      'outlives-stdin',
      'shutdown',
      `It was still running ${formatDuration(EXITS_WITHIN_MS)} after its stdin closed. It should exit then, or it outlives a client that crashes.`,
    );
}

/** These come last and have their own connections, so a server that they break spoils no other check. */
async function probeOtherClients(
  { transport, opening }: Connection,
  spec: ServerSpec,
  options: ConnectOptions,
  timeout: number,
  find: Find,
): Promise<void> {
  if (!spec.http || (transport !== 'sse' && transport !== 'streamable-http')) return;
  const protocolVersion = opening.isStateless ? opening.protocolVersion : spec.protocolVersion;
  const visiting = { spec: { ...spec, protocolVersion, http: { ...spec.http, transport } }, options, timeout };
  await probeTwoClients(visiting, find);
  await probeMadeUpToken(visiting, find);
}

function reportWarning({ kind, deviation, cause, message }: CausedWarning, place: string, find: Find): void {
  // These two are already reported, as opening-malformed and id-changed.
  if (cause === 'unknown-revision' || (kind === 'unknown-id' && message.includes(STRING_ID))) return;
  const id = kind === 'other' ? (deviation ?? cause) : kind;
  if (id) find(id, cause === 'unclean-exit' ? 'shutdown' : place, message);
}

/** Checks a server against the specification of the revision that it speaks. No real tool is called. */
export async function validateServer(
  spec: ServerSpec,
  options: ConnectOptions,
  validateOptions: ValidateOptions,
): Promise<Validation & Listed> {
  const findings: Finding[] = [];
  const heard: CausedWarning[] = [];
  const warn = (warning: CausedWarning) => {
    const alike = heard.filter(({ kind, cause }) => kind === warning.kind && cause === warning.cause);
    if (alike.length < MOST_OF_ONE_WARNING) heard.push(warning);
  };
  let revision = spec.protocolVersion ?? HANDSHAKE_REVISIONS[0];
  const find: Find = (...finding) => void findings.push(toFinding(revision, ...finding));
  let validation: Validation = { findings };
  const listed: Listed = { lists: {} };
  const { timeout } = validateOptions;
  const http = new HttpProber(timeout, options);
  try {
    const connection = await connect(spec, { ...options, warn, onHttpExchange: http.observe });
    const { protocolVersion, serverInfo, result, isStateless } = connection.opening;
    if (isString(result.instructions)) listed.instructions = result.instructions;
    revision = protocolVersion;
    try {
      const tokens = await checkListings(connection, listed.lists, validateOptions, find);
      validation = { protocolVersion, serverInfo, findings, tokens };
      await runProbes({ connection, lists: listed.lists, timeout, find, http }, connection.spec);
    } finally {
      await connection.close();
    }
    const hasCrashed = findings.some(({ id }) => id === 'server-crashed');
    if (!isStateless && !hasCrashed) await probeNegotiation(connection, spec, options, find);
    if (!hasCrashed) await probeOtherClients(connection, spec, options, timeout, find);
  } catch (error) {
    if (!(error instanceof ServerFailure)) throw error;
    find(
      'opening-failed',
      'start-up',
      [error.fault.message, error.fault.mend, error.stderr.trim().slice(-1000)].filter(Boolean).join('\n'),
    );
    // A server that we started has been stopped by now.
    if (spec.http && !spec.process) await probeAuthorization(spec.http, revision, http, find);
  }
  for (const warning of heard) reportWarning(warning, spec.http ? 'HTTP' : 'stdout', find);
  return { ...validation, ...listed };
}
