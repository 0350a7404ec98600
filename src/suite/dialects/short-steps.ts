// The browser steps of a short spec, as calls to Playwright's MCP server.
import { inside, type Located, problemAt } from '../../files/source.js';
import { arrayOr, isObject, isString, type JsonObject } from '../../json/value.js';
import type { Problem } from '../../problem.js';
import { toolCall } from '../calls.js';
import { CONFIG_NAME } from '../config.js';
import type { Plan, Sequence } from '../model.js';
import { type Kinds, readKeys } from './foreign.js';

export const BROWSER_ADVICE = `Browser steps need the server @playwright/mcp. Put this in ${CONFIG_NAME}:
{ "server": { "command": "npx", "args": ["-y", "@playwright/mcp", "--headless", "--isolated"] } }`;

const STEP: Kinds = { navigate: 'string', type: 'object', click: 'object string', snapshot: 'boolean null' };
const ELEMENT: Kinds = { ref: 'string!', element: 'string' };
const TYPE: Kinds = { ...ELEMENT, text: 'string!', submit: 'boolean', slowly: 'boolean' };
const CLICK: Kinds = { ...ELEMENT, doubleClick: 'boolean', button: 'string', modifiers: 'array' };

const SNAPSHOT = toolCall('browser_snapshot', {});

function argumentsOf(action: string, { value, location }: Located, problems: Problem[]): JsonObject {
  if (action === 'navigate') return { url: value };
  if (action === 'snapshot') {
    if (value === false) problems.push(problemAt(location, '"snapshot" must be true.', 'Or remove the step.'));
    return {};
  }
  if (isString(value)) return { target: value };
  const { ref = '', ...others } = readKeys({ value, location }, action === 'type' ? TYPE : CLICK, problems);
  return { target: ref, ...others };
}

function readStep({ value, location }: Located, number: number, problems: Problem[]): Sequence['calls'] {
  const [first] = Object.entries(readKeys({ value, location }, STEP, problems));
  if (isObject(value) && Object.keys(value).length !== 1) {
    const advice = `Start each with a dash. The actions are ${Object.keys(STEP).join(', ')}.`;
    problems.push(problemAt(location, 'A step must have one action.', advice));
  }
  if (!first) return [];
  const [action, argument] = first;
  const args = argumentsOf(action, { value: argument, location: inside(location, action) }, problems);
  return [{ call: toolCall(`browser_${action}`, args), label: `Step ${number} (${action})`, location }];
}

export function readSteps({ value, location }: Located, problems: Problem[]): Plan {
  const steps = arrayOr(value);
  if (Array.isArray(value) && steps.length === 0)
    problems.push(problemAt(location, '"steps" is empty.', 'Start with "- navigate: URL".'));
  const calls = steps.flatMap((step, index) =>
    readStep({ value: step, location: inside(location, index) }, index + 1, problems),
  );
  const last = steps.at(-1);
  // The server's automatic snapshots are links to files, and `type` takes none. So the last call always asks for one.
  if (!isObject(last) || !('snapshot' in last)) {
    const label = 'Reading the page after the last step';
    calls.push({ call: SNAPSHOT, label, location: inside(location, steps.length - 1) });
  }
  return { call: SNAPSHOT, sequence: { calls, toolsAdvice: BROWSER_ADVICE } };
}
