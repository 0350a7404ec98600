// Whether results are well formed, by the SDK's own schemas: what they refuse, a client built on it refuses too.
import {
  ImplementationSchema,
  InitializeResultSchema,
  PromptSchema,
  ResourceSchema,
  ResourceTemplateSchema,
  ServerCapabilitiesSchema,
  ToolSchema,
} from '@modelcontextprotocol/sdk/types.js';
import type { Opening } from '../connection/model.js';
import type { ListKind } from '../connection/pages.js';
import { isHandshakeRevision } from '../connection/revisions.js';
import { formatPath } from '../json/path.js';
import { preview } from '../json/preview.js';
import { asDoubles, isObject, type Json, type JsonObject, omit, type Segment } from '../json/value.js';

interface Schema {
  safeParse(value: unknown): { error?: { issues: { path: PropertyKey[]; message: string }[] } };
}

const ITEMS: Record<ListKind, Schema> = {
  tools: ToolSchema,
  resources: ResourceSchema,
  resourceTemplates: ResourceTemplateSchema,
  prompts: PromptSchema,
};

function mismatchesOf(schema: Schema, value: Json | undefined, prefix: Segment[] = []): string[] {
  const plain = value && asDoubles(value);
  const issues = schema.safeParse(plain).error?.issues ?? [];
  return issues.map(({ path, message }) =>
    [formatPath([...prefix, ...(path as Segment[])]), message].filter(Boolean).join(': '),
  );
}

/** What the stateless revision asks of a result that may be cached. */
export function cacheMismatches({ resultType, ttlMs, cacheScope }: JsonObject): string[] {
  return [
    resultType !== 'complete' && `resultType must be "complete", not ${preview(resultType)}`,
    !(typeof ttlMs === 'number' && ttlMs >= 0) && `ttlMs must be a number from 0, not ${preview(ttlMs)}`,
    cacheScope !== 'public' &&
      cacheScope !== 'private' &&
      `cacheScope must be "public" or "private", not ${preview(cacheScope)}`,
  ].filter((mismatch) => typeof mismatch === 'string');
}

export function openingMismatches({ isStateless, result, serverInfo }: Opening): string[] {
  if (isStateless) {
    const ofInfo =
      Object.keys(serverInfo).length > 0 ? mismatchesOf(ImplementationSchema, serverInfo, ['serverInfo']) : [];
    return [
      ...mismatchesOf(ServerCapabilitiesSchema, result.capabilities, ['capabilities']),
      ...ofInfo,
      ...cacheMismatches(result),
    ];
  }
  const isUnknown = typeof result.protocolVersion === 'string' && !isHandshakeRevision(result.protocolVersion);
  return [
    ...mismatchesOf(InitializeResultSchema, result),
    ...(isUnknown ? [`protocolVersion: ${preview(result.protocolVersion)} is no revision with a handshake`] : []),
  ];
}

/** A tool's two schemas have rules of their own. */
export function itemMismatches(kind: ListKind, item: Json): string[] {
  const bare =
    kind === 'tools' && isObject(item)
      ? { ...omit(item, (key) => key === 'outputSchema'), inputSchema: { type: 'object' } }
      : item;
  return mismatchesOf(ITEMS[kind], bare);
}
