export const STATELESS_REVISION = '2026-07-28';

/** Newest first. */
export const HANDSHAKE_REVISIONS = ['2025-11-25', '2025-06-18', '2025-03-26', '2024-11-05'] as const;

export const isHandshakeRevision = (version: unknown): boolean =>
  HANDSHAKE_REVISIONS.some((known) => known === version);

/** The only revision in which several messages may travel in one array. */
export const BATCHING_REVISION = '2025-03-26';

/** The prefix of the protocol's own `_meta` keys. */
export const RESERVED = 'io.modelcontextprotocol/';
