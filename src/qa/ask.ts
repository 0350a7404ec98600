// Has the user's agent judge the steps of one spec.
import { dirname } from 'node:path';
import type { Secrets } from '../secrets/secrets.js';
import type { Judgement, ProseStep } from '../suite/model.js';
import { round } from '../text/quantity.js';
import { type AgentOutcome, runAgent } from './agent.js';
import { openHandover, type RecordCommand } from './handover.js';
import { type Document, instructionsFor } from './instructions.js';
import { readResults } from './results-file.js';
import { toJudgement, unjudged } from './verdicts.js';

const NEVER_CONNECTED =
  'The agent passed steps without connecting to the server. Have it use the config in MCP_JEST_QA_CONFIG, and check that the server starts.';

interface Assignment {
  file: string;
  documents: Document[];
  command: string;
  timeout: number;
  record: RecordCommand;
  secrets: Secrets;
  signal: AbortSignal;
  /** Told of the suites of the agent's calls, which are removed afterwards. Gives warnings. */
  keep?(recordings: string[]): string[];
}

function judgementOf(steps: ProseStep[], outcome: AgentOutcome, file: string, secrets: Secrets): Judgement {
  const read = outcome.failure ?? readResults(file);
  if ('steps' in read) return toJudgement(steps, read, secrets);
  const failure = { ...read, mend: [read.mend, outcome.output].filter(Boolean).join('\n') || undefined };
  return { results: steps.map((step) => unjudged(step, failure)), warnings: [] };
}

export async function askAgent(steps: ProseStep[], assignment: Assignment): Promise<Judgement> {
  const { file, documents, command, timeout, record, secrets, signal, keep } = assignment;
  const started = performance.now();
  const handover = openHandover(record);
  try {
    const env = { MCP_JEST_QA_CONFIG: handover.config, MCP_JEST_QA_RESULTS: handover.results };
    const input = instructionsFor(documents, steps, handover);
    const outcome = await runAgent({ command, cwd: dirname(file), env, input, timeout, signal });
    const { results, warnings } = judgementOf(steps, outcome, handover.results, secrets);
    if (!handover.hasConnected() && results.some(({ status }) => status === 'passed'))
      warnings.unshift(NEVER_CONNECTED);
    // Only the agent's whole time is known, so each step gets an equal share.
    const durationMs = round((performance.now() - started) / steps.length, 1);
    return {
      results: results.map((result) => ({ ...result, durationMs })),
      warnings: [...warnings, ...(keep?.(handover.recordings()) ?? [])],
    };
  } finally {
    handover.remove();
  }
}
