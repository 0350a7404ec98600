import type { ValidationRule } from './rule.js';

/** The rules on what a server lists. */
export const LISTING_RULES = {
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
