import { STATELESS_REVISION } from '../connection/revisions.js';
import { CLIENT_RULES, type ClientRuleId } from './client-rules.js';
import { LISTING_RULES } from './listing-rules.js';
import { PROTOCOL_RULES } from './protocol-rules.js';
import type { Level, ValidationRule } from './rule.js';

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
