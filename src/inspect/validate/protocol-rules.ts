import type { Rule } from './rule.js';

/** The rules on how a server speaks. */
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
} as const satisfies Record<string, Rule>;
