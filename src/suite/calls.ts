// The calls that tests make.
import type { Connection } from '../connection/connection.js';
import type { Exchange, RequestOptions } from '../connection/model.js';
import { LIST_METHODS } from '../connection/pages.js';
import { child, type Json, type JsonObject } from '../json/value.js';
import type { Call, ServerCall } from './model.js';
import { describeOpening } from './server-list.js';

export const toolCall = (name: Json, args: Json): ServerCall => ({ kind: 'tool', params: { name, arguments: args } });

export const resourceCall = (uri: Json): ServerCall => ({
  kind: 'resource',
  request: { method: 'resources/read', params: { uri } },
});

export const promptCall = (name: Json, args: Json): ServerCall => ({
  kind: 'prompt',
  request: { method: 'prompts/get', params: { name, arguments: args } },
});

/** The request that a call makes, without its envelope. For a list, that of its first page. */
export function requestOf(call: Call): { method?: Json; params?: Json; run?: Json; http?: Json } {
  if (call.kind === 'server') return {};
  if (call.kind === 'http') return { http: { ...call.http } as JsonObject };
  if (call.kind === 'run') return { run: call.command };
  if (call.kind === 'list') return { method: LIST_METHODS[call.list] };
  if (call.kind === 'tool') return { method: 'tools/call', params: call.params };
  return call.kind === 'message' ? call.message : call.request;
}

export function toolNameOf(call: Call): string | undefined {
  const { method, params } = requestOf(call);
  return call.kind !== 'message' && method === 'tools/call' ? String(child(params, 'name')) : undefined;
}

/** `tool` is what the server lists for a tool call. */
export function sendCall(
  call: ServerCall,
  connection: Connection,
  tool: JsonObject | undefined,
  options: RequestOptions,
): Promise<Exchange> {
  if (call.kind === 'server') return Promise.resolve(describeOpening(connection.opening));
  if (call.kind === 'http') return connection.sendPlain(call.http, options);
  if (call.kind === 'tool') return connection.callTool(call.params, tool, options);
  if (call.kind === 'list') return connection.list(call.list, options);
  if (call.kind === 'message') return connection.sendMessage(call.message, options);
  return connection.request(call.request, options);
}
