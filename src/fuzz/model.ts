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
  /** Nothing but the error's code shows a fault. */
  isOnlyCode?: boolean;
}

export interface ToolCall {
  tool: string;
  arguments: JsonObject;
}

export interface Finding extends Omit<Symptom, 'cause' | 'isOnlyCode'> {
  /** The same for all the tools that go wrong for one reason. Absent when the symptom does not show that. */
  cause?: string;
  level: 'error' | 'warning';
  tool: string;
  /** The workspace and the upstreams are written as their variables. */
  arguments: JsonObject;
  /** The call had no `arguments` at all. */
  omitsArguments?: true;
  /** The arguments meet the tool's inputSchema. */
  valid?: boolean;
  /** The calls to other tools that must come first. */
  after?: ToolCall[];
  /** It happened again on a new server, with no calls before it but those of `after`. Absent when the finding is not about one call. */
  confirmed?: boolean;
}

type ShownFinding = Omit<Finding, 'cause' | 'expect'>;

export interface ReportedFinding extends ShownFinding {
  /** The other findings with this cause. */
  alsoIn?: ShownFinding[];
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
