import { STATELESS_REVISION } from '../connection/revisions.js';
import { CLIENT_RULES, type ClientRuleId } from './client-rules.js';

/** A note never fails, not even with --strict. */
export type Level = 'error' | 'warning' | 'note';

/** Its level, its section of the specification, and that section in the stateless revision when it moved. */
type ValidationRule = readonly [Level, string, string?];

const HTTP = 'basic/transports/streamable-http';
const ORIGIN = ['basic/transports#security-warning', `${HTTP}#security-%26-endpoint`] as const;
const SENDING = ['basic/transports#sending-messages-to-the-server', `${HTTP}#sending-messages`] as const;
const SESSIONS = 'basic/transports#session-management';
const MANY_CLIENTS = ['basic/transports', HTTP] as const;
const TOKENS = 'basic/authorization#token-handling';
const OAUTH_IS_ADVISED = 'basic/authorization#protocol-requirements';
const NEGOTIATION = 'basic/lifecycle#version-negotiation';

/** The rules on how a server speaks. What the specification only advises is a note. */
export const PROTOCOL_RULES = {
  'opening-failed': ['error', 'basic/lifecycle#initialization', 'server/discover'],
  'opening-malformed': ['error', 'basic/lifecycle#initialization', 'server/discover'],
  'server-crashed': ['error', 'basic#responses'],
  'ping-unanswered': ['error', 'basic/utilities/ping'],
  'capability-unanswered': ['error', 'basic/lifecycle#capability-negotiation', 'server/discover'],
  'list-malformed': ['error', 'server'],
  'pagination-broken': ['error', 'server/utilities/pagination'],
  'stdout-noise': ['error', 'basic/transports#stdio', 'basic/transports/stdio'],
  'unknown-id': ['error', 'basic#responses'],
  'unknown-method': ['error', 'basic#responses'],
  'unknown-tool-accepted': ['warning', 'server/tools#error-handling'],
  'null-member': ['error', 'basic#responses'],
  'array-envelope': ['error', 'basic#messages'],
  'not-utf8': ['error', 'basic/transports'],
  'content-type': ['error', ...SENDING],
  'message-refused': ['error', ...SENDING],
  'request-forbidden': ['error', 'basic/patterns/mrtr'],
  'revision-echoed': ['error', NEGOTIATION],
  'revision-refused': ['error', NEGOTIATION],
  'id-changed': ['error', 'basic#responses'],
  'capability-undeclared': ['error', 'server/tools#capabilities'],
  'notification-status': ['error', ...SENDING],
  'get-status': ['error', 'basic/transports#listening-for-messages-from-the-server'],
  'version-header': ['error', 'basic/transports#protocol-version-header'],
  'session-id-invalid': ['error', SESSIONS],
  'ended-session-status': ['error', SESSIONS],
  'missing-session-status': ['note', SESSIONS],
  // The specification describes a server with many clients but does not demand one, and lets it end any session.
  'second-client-refused': ['warning', ...MANY_CLIENTS],
  'session-dropped': ['warning', ...MANY_CLIENTS],
  'replies-crossed': ['error', 'basic#responses'],
  'origin-accepted': ['error', ...ORIGIN],
  'origin-accepted-remote': ['warning', ...ORIGIN],
  'origin-status': ['error', ...ORIGIN],
  'auth-metadata': [
    'error',
    'basic/authorization#authorization-server-discovery',
    'basic/authorization/authorization-server-discovery',
  ],
  'auth-not-oauth': ['note', OAUTH_IS_ADVISED],
  'token-accepted': ['error', TOKENS],
  'token-status': ['error', TOKENS],
  // The rules on tokens bind only a server that uses OAuth.
  'key-accepted': ['warning', OAUTH_IS_ADVISED],
  'key-status': ['warning', OAUTH_IS_ADVISED],
  'meta-validation': ['error', 'basic#_meta'],
  'unsupported-version': ['error', 'basic/versioning#protocol-version-negotiation'],
  'header-mismatch': ['error', `${HTTP}#server-validation`],
  'unknown-method-status': ['error', `${HTTP}#protocol-version-header`],
  'cache-fields': ['error', 'server/utilities/caching'],
  'x-mcp-header-invalid': ['error', 'server/tools#x-mcp-header'],
  'subscription-unacknowledged': ['error', 'basic/patterns/subscriptions#acknowledgment'],
  'unknown-resource': ['error', 'server/resources#error-handling'],
  'unknown-resource-accepted': ['note', 'server/resources#error-handling'],
  'server-info-missing': ['note', 'basic#_meta'],
  'ui-resource-unreadable': ['note', 'server/resources#reading-resources'],
  'outlives-stdin': ['note', 'basic/lifecycle#shutdown', 'basic/transports/stdio#shutdown'],
  'unclean-exit': ['note', 'basic/lifecycle#shutdown', 'basic/transports/stdio#shutdown'],
} as const satisfies Record<string, ValidationRule>;

/** The rules on what a server lists. */
const LISTING_RULES = {
  'input-schema-invalid': ['error', 'server/tools#tool'],
  'output-schema-invalid': ['error', 'server/tools#output-schema'],
  'tool-name': ['warning', 'server/tools#tool'],
  duplicate: ['warning', 'server'],
  'missing-description': ['warning', 'server'],
  'missing-title': ['warning', 'server/tools#tool'],
  'missing-annotations': ['warning', 'server/tools#tool'],
  'contradictory-annotations': ['warning', 'server/tools#tool'],
  'tool-list-tokens': ['warning', 'server/tools#listing-tools'],
  'schema-unusable': ['note', 'server/tools#tool'],
  'argument-description': ['note', 'server/tools#tool'],
  'argument-type': ['note', 'server/tools#tool'],
  'tool-tokens': ['note', 'server/tools#tool'],
  'mixed-naming': ['note', 'server/tools#tool'],
} as const satisfies Record<string, ValidationRule>;

const CLIENT_NOTE: ValidationRule = ['note', 'server/tools#tool'];
const CLIENT_NOTES = Object.fromEntries(Object.keys(CLIENT_RULES).map((id) => [id, CLIENT_NOTE]));

const RULES = { ...PROTOCOL_RULES, ...LISTING_RULES, ...(CLIENT_NOTES as Record<ClientRuleId, ValidationRule>) };

export type RuleId = keyof typeof RULES;

export const RULE_IDS = Object.keys(RULES) as RuleId[];

export interface Finding {
  id: RuleId;
  level: Level;
  /** Such as `tools/list` or `tool "search"`. */
  place: string;
  message: string;
  /** The address of the section. */
  specification: string;
  /** For a client's rule: the address that the rule was read from. */
  source?: string;
}

/** `page` narrows a rule that holds for tools, resources and prompts alike. */
export type Find = (id: RuleId, place: string, message: string, page?: string) => void;

export function toFinding(revision: string, id: RuleId, place: string, message: string, page?: string): Finding {
  const [level, section, moved]: ValidationRule = RULES[id];
  const path = page ?? (revision === STATELESS_REVISION ? moved : undefined) ?? section;
  return {
    id,
    level,
    place,
    message,
    specification: `https://modelcontextprotocol.io/specification/${revision}/${path}`,
  };
}
