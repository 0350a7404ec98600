// Turns what an agent wrote into the results of steps, and warnings.
import { groupBy } from '../group-by.js';
import { asText } from '../json/template.js';
import { child, isObject, isString, type Json } from '../json/value.js';
import type { Failure, TestResult } from '../results.js';
import type { Secrets } from '../secrets/secrets.js';
import type { Judgement, ProseStep } from '../suite/model.js';
import type { AgentResults } from './results-file.js';

const LONGEST_TEXT = 1000;
const MOST_WARNINGS = 100;
const NOTE = 'judged by the agent';

/** One line of the agent's words. It is masked first, since a secret that is cut or respaced would not be found. */
function quote(value: Json | undefined, secrets: Secrets): string {
  const text = secrets
    .mask(asText(value ?? ''))
    .replace(/\s+/g, ' ')
    .trim();
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
}

function numberOf(entry: Json): number | undefined {
  const number = child(entry, 'number');
  return typeof number === 'number' || (isString(number) && /^\d+$/.test(number)) ? Number(number) : undefined;
}

const failedStep = ({ name, line }: ProseStep, failure: Failure): TestResult => ({
  name,
  status: 'failed',
  durationMs: 0,
  line,
  failures: [failure],
  judgedBy: 'agent',
});

/** The result of a step on which the agent gave no usable verdict. */
export const unjudged = (step: ProseStep, failure: Failure): TestResult => ({
  ...failedStep(step, failure),
  errored: true,
});

function resultOf(step: ProseStep, entries: Json[], secrets: Secrets): TestResult {
  const { name, number } = step;
  const statuses = new Set(entries.map((entry) => quote(child(entry, 'status'), secrets).toLowerCase()));
  const [status] = statuses;
  if (status === undefined) return unjudged(step, { message: `The agent left step ${number} out of its results.` });
  const observed = quote(entries.map((entry) => asText(child(entry, 'observed') ?? '')).join(' '), secrets);
  const words = observed && `: ${observed}`;
  if (statuses.size > 1)
    return unjudged(step, { message: `The agent gave step ${number} verdicts that disagree${words || '.'}` });
  if (status === 'passed') return { name, status, durationMs: 0, failures: [], note: NOTE + words, judgedBy: 'agent' };
  if (status === 'failed')
    return { ...failedStep(step, { message: `The agent failed this step${words || '.'}` }), note: NOTE };
  return unjudged(step, {
    message: `The agent gave step ${number} the status ${JSON.stringify(status)}${words || '.'}`,
    mend: 'A status is "passed" or "failed".',
  });
}

function describeFinding(finding: Json, secrets: Secrets): string {
  if (!isObject(finding)) return `The agent found: ${quote(finding, secrets)}`;
  const field = (name: string) => quote(finding[name], secrets);
  const kind = [field('type'), field('severity')].filter(Boolean).join(', ');
  const parts = [
    field('title'),
    field('expected') && `Expected: ${field('expected')}`,
    field('observed') && `Observed: ${field('observed')}`,
  ];
  return `The agent found${kind && ` (${kind})`}: ${parts.filter(Boolean).join(' | ') || quote(finding, secrets)}`;
}

const describeStray = (number: number | undefined) =>
  number === undefined
    ? 'A verdict of the agent was ignored, because it has no step "number".'
    : `The agent's verdict on step ${number} was ignored, because it was not asked to judge such a step.`;

export function toJudgement(asked: ProseStep[], { steps, findings }: AgentResults, secrets: Secrets): Judgement {
  const entries = groupBy(steps, numberOf);
  const numbers = new Set<number | undefined>(asked.map(({ number }) => number));
  const strays = [...entries.keys()].filter((number) => !numbers.has(number));
  const warnings = [
    ...findings.slice(0, MOST_WARNINGS).map((finding) => describeFinding(finding, secrets)),
    ...strays.slice(0, MOST_WARNINGS).map(describeStray),
  ].slice(0, MOST_WARNINGS);
  const dropped = findings.length + strays.length - warnings.length;
  if (dropped > 0) warnings.push(`… and ${dropped} more from the agent`);
  return { results: asked.map((step) => resultOf(step, entries.get(step.number) ?? [], secrets)), warnings };
}
