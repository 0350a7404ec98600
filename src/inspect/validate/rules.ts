import { STATELESS_REVISION } from '../../connection/revisions.js';

export type Level = 'error' | 'warning';

/** Each rule's level, its section of the specification, and that section in the stateless revision when it moved. */
const RULES = {
  'opening-failed': ['error', 'basic/lifecycle#initialization', 'server/discover'],
  'opening-malformed': ['error', 'basic/lifecycle#initialization', 'server/discover'],
  'server-crashed': ['error', 'basic#responses'],
  'ping-unanswered': ['error', 'basic/utilities/ping'],
  'capability-unanswered': ['error', 'basic/lifecycle#capability-negotiation', 'server/discover'],
  'list-malformed': ['error', 'server'],
  'pagination-broken': ['error', 'server/utilities/pagination'],
  'stdout-noise': ['error', 'basic/transports#stdio', 'basic/transports/stdio'],
  'unknown-id': ['error', 'basic#responses'],
  'input-schema-invalid': ['error', 'server/tools#tool'],
  'output-schema-invalid': ['error', 'server/tools#output-schema'],
  'unknown-method': ['error', 'basic#responses'],
  'tool-name': ['warning', 'server/tools#tool'],
  duplicate: ['warning', 'server'],
  'missing-description': ['warning', 'server'],
  'missing-title': ['warning', 'server/tools#tool'],
  'missing-annotations': ['warning', 'server/tools#tool'],
  'contradictory-annotations': ['warning', 'server/tools#tool'],
  'unknown-tool-accepted': ['warning', 'server/tools#error-handling'],
  'tool-list-tokens': ['warning', 'server/tools#listing-tools'],
} as const satisfies Record<string, [Level, string, string?]>;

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
}

/** `page` narrows a rule that holds for tools, resources and prompts alike. */
export type Find = (id: RuleId, place: string, message: string, page?: string) => void;

export function toFinding(revision: string, id: RuleId, place: string, message: string, page?: string): Finding {
  const [level, section, moved]: readonly [Level, string, string?] = RULES[id];
  const path = page ?? (revision === STATELESS_REVISION ? moved : undefined) ?? section;
  return {
    id,
    level,
    place,
    message,
    specification: `https://modelcontextprotocol.io/specification/${revision}/${path}`,
  };
}
