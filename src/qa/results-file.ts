// Reads the file in which an agent wrote its results.
import { existsSync, statSync } from 'node:fs';
import { readSource } from '../files/source.js';
import { child, type Json } from '../json/value.js';
import { caughtProblems, type Problem } from '../problem.js';
import type { Failure } from '../results.js';

const LARGEST_RESULTS = 4 * 2 ** 20;

export interface AgentResults {
  steps: Json[];
  findings: Json[];
}

const invalid = (cause: string): Failure => ({
  message: `The agent's results are not valid: ${cause}`,
  mend: 'They must be JSON, such as {"steps": [{"number": 2, "status": "passed", "observed": "It worked."}]}.',
});

export function readResults(file: string): AgentResults | Failure {
  if (!existsSync(file) || !statSync(file).isFile())
    return {
      message: 'The agent wrote no results.',
      mend: 'It must write them to the path in MCP_JEST_QA_RESULTS. Check that it is allowed to write there.',
    };
  try {
    const { value } = readSource(file, undefined, LARGEST_RESULTS);
    const steps = child(value, 'steps');
    if (!Array.isArray(steps)) return invalid('they have no list of "steps".');
    const findings = child(value, 'findings') ?? [];
    return { steps, findings: Array.isArray(findings) ? findings : [findings] };
  } catch (error) {
    const { line, message } = caughtProblems(error)[0] as Problem;
    return invalid(line === undefined ? message : `${message} (line ${line})`);
  }
}
