import { connect } from '../../connection/connect.js';
import type { Connection } from '../../connection/connection.js';
import { identityOf, isDeclared, LIST_KINDS, type Lists } from '../../connection/inventory.js';
import {
  type ConnectOptions,
  type Exchange,
  errorOf,
  METHOD_NOT_FOUND,
  resultOf,
  ServerFailure,
  type ServerSpec,
  type Warning,
} from '../../connection/model.js';
import { LIST_METHODS, type Listing, type ListKind } from '../../connection/pages.js';
import { HANDSHAKE_REVISIONS } from '../../connection/revisions.js';
import { preview } from '../../json/preview.js';
import { arrayOr, child, isObject, isString, type JsonObject } from '../../json/value.js';
import { type Find, type Finding, toFinding } from './rules.js';
import { cacheMismatches, itemMismatches, openingMismatches } from './shapes.js';
import { checkTool, type TokenCost, tokenCost } from './tools.js';

const NO_SUCH_METHOD = 'mcp-jest/no-such-method';
const NO_SUCH_TOOL = 'mcp-jest-no-such-tool';
const MOST_OF_ONE_WARNING = 5;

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

export interface ValidateOptions {
  timeout: number;
  maxTokens: number;
}

const outcomeOf = (exchange: Exchange) =>
  exchange.fault?.message ??
  (errorOf(exchange) ? `It answered with the error ${preview(errorOf(exchange), 200)}` : 'It answered with a result.');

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

async function checkList(kind: ListKind, connection: Connection, timeout: number, find: Find): Promise<JsonObject[]> {
  const [method, page] = [LIST_METHODS[kind], `server/${kind.replace('Templates', 's')}`];
  const listing = await connection.list(kind, { timeout });
  const first = listing.pages[0];
  if (kind === 'resourceTemplates' && errorOf(listing)?.code === METHOD_NOT_FOUND) return [];
  if (!resultOf(listing)) reportFailedList(kind, listing, page, find);
  const badCursor = listing.pages.find(({ nextCursor }) => nextCursor !== undefined && !isString(nextCursor));
  if (badCursor)
    find(
      'pagination-broken',
      method,
      `nextCursor must be a string or be left out, not ${preview(badCursor.nextCursor)}.`,
    );
  for (const mismatch of first && connection.opening.isStateless ? cacheMismatches(first) : [])
    find('list-malformed', method, `${mismatch}.`, 'server/utilities/caching');
  for (const [index, item] of listing.items.entries()) {
    for (const mismatch of itemMismatches(kind, item))
      find('list-malformed', `${method} ${kind}[${index}]`, `${mismatch}.`, page);
  }
  const items = listing.items.filter(isObject);
  checkItems(kind, items, connection, page, find);
  return items;
}

async function checkProbes(connection: Connection, lists: Lists, timeout: number, find: Find): Promise<void> {
  const { isStateless, capabilities } = connection.opening;
  const ask = async (method: string, params: JsonObject, judge: (exchange: Exchange) => void) => {
    if (!connection.isOpen) return;
    const exchange = await connection.request({ method, params }, { timeout });
    if (connection.isOpen) judge(exchange);
    else find('server-crashed', method, `${connection.ending} The checks after this one were not made.`);
  };
  if (!isStateless)
    await ask(
      'ping',
      {},
      (ping) =>
        resultOf(ping) ??
        find('ping-unanswered', 'ping', `It must be answered with an empty result. ${outcomeOf(ping)}`),
    );
  const declared = (method: string, page: string, isAnswer: (exchange: Exchange) => unknown) => (exchange: Exchange) =>
    isAnswer(exchange) ||
    find(
      'capability-unanswered',
      method,
      `Its capability is declared, but this fails. ${outcomeOf(exchange)}`,
      `server/utilities/${page}`,
    );
  if (!isStateless && 'logging' in capabilities)
    await ask('logging/setLevel', { level: 'error' }, declared('logging/setLevel', 'logging', resultOf));
  const prompt = lists.prompts?.find((each) => arrayOr(each.arguments).length > 0);
  if (prompt && 'completions' in capabilities) {
    const params = {
      ref: { type: 'ref/prompt', name: prompt.name ?? '' },
      argument: { name: child(child(prompt.arguments, 0), 'name') ?? '', value: '' },
    };
    await ask(
      'completion/complete',
      params,
      declared('completion/complete', 'completion', (each) => !each.fault && errorOf(each)?.code !== METHOD_NOT_FOUND),
    );
  }
  await ask(NO_SUCH_METHOD, {}, (unknown) => {
    if (errorOf(unknown)?.code !== METHOD_NOT_FOUND)
      find(
        'unknown-method',
        NO_SUCH_METHOD,
        `An unknown method must get the error ${METHOD_NOT_FOUND}. ${outcomeOf(unknown)}`,
      );
  });
  if (!lists.tools || lists.tools.some(({ name }) => name === NO_SUCH_TOOL)) return;
  await ask('tools/call', { name: NO_SUCH_TOOL, arguments: {} }, (call) => {
    if (!errorOf(call) && resultOf(call)?.isError !== true)
      find(
        'unknown-tool-accepted',
        'tools/call',
        `A call to a tool that does not exist should fail. ${outcomeOf(call)}`,
      );
  });
}

async function check(
  connection: Connection,
  lists: Lists,
  { timeout, maxTokens }: ValidateOptions,
  find: Find,
): Promise<TokenCost | undefined> {
  for (const mismatch of openingMismatches(connection.opening))
    find('opening-malformed', connection.opening.isStateless ? 'server/discover' : 'initialize', `${mismatch}.`);
  for (const kind of LIST_KINDS)
    if (isDeclared(kind, connection)) lists[kind] = await checkList(kind, connection, timeout, find);
  await checkProbes(connection, lists, timeout, find);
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

/** Checks a server against the specification of the revision that it speaks. No real tool is called. */
export async function validateServer(
  spec: ServerSpec,
  options: ConnectOptions,
  validateOptions: ValidateOptions,
): Promise<Validation & Listed> {
  const findings: Finding[] = [];
  const heard: Warning[] = [];
  const warn = (warning: Warning) =>
    heard.filter(({ kind }) => kind === warning.kind).length < MOST_OF_ONE_WARNING && heard.push(warning);
  let revision = spec.protocolVersion ?? HANDSHAKE_REVISIONS[0];
  const find: Find = (...finding) => void findings.push(toFinding(revision, ...finding));
  let validation: Validation = { findings };
  const listed: Listed = { lists: {} };
  try {
    const connection = await connect(spec, { ...options, warn });
    const { protocolVersion, serverInfo, result } = connection.opening;
    if (isString(result.instructions)) listed.instructions = result.instructions;
    revision = protocolVersion;
    validation = {
      protocolVersion,
      serverInfo,
      findings,
      tokens: await check(connection, listed.lists, validateOptions, find).finally(connection.close),
    };
  } catch (error) {
    if (!(error instanceof ServerFailure)) throw error;
    find(
      'opening-failed',
      'start-up',
      [error.fault.message, error.fault.mend, error.stderr.trim().slice(-1000)].filter(Boolean).join('\n'),
    );
  }
  for (const { kind, message } of heard) if (kind !== 'other') find(kind, spec.http ? 'HTTP' : 'stdout', message);
  return { ...validation, ...listed };
}
