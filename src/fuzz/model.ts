import type { JsonObject } from '../json/value.js';

export const LEVELS = {
  crash: 'error',
  hang: 'error',
  'malformed-reply': 'error',
  'output-schema': 'error',
  'internal-error': 'error',
  'secret-leak': 'error',
  'invalid-accepted': 'warning',
  'never-accepted': 'warning',
} as const;

export type FindingId = keyof typeof LEVELS;

/** Something wrong with one call. */
export interface Symptom {
  id: FindingId;
  /** The same for all the calls that go wrong for one reason. */
  cause: string;
  message: string;
  /** An expectation that this reply fails, where an ordinary test would not fail by itself. */
  expect?: JsonObject;
}

export interface Finding extends Omit<Symptom, 'cause'> {
  level: 'error' | 'warning';
  tool: string;
  /** The workspace and the upstreams are written as their variables. */
  arguments: JsonObject;
  /** The call had no `arguments` at all. */
  omitsArguments?: true;
  /** The arguments meet the tool's inputSchema. */
  valid?: boolean;
  /** It happened again as the first call to a new server. Absent when the finding is not about one call. */
  confirmed?: boolean;
}

export interface ToolSummary {
  name: string;
  /** Without those made to shrink and confirm findings. */
  calls: number;
  accepted: number;
  /** What kept the tool from being tested in full. */
  notes?: string[];
}

export interface FuzzReport {
  seed: number;
  tools: ToolSummary[];
  findings: Finding[];
  /** The tools that were left alone because they are not marked read-only. */
  notCalled: string[];
  /** Why the run ended early. */
  stopped?: string;
}
