// Runs the user's agent to its end.
import type { Readable } from 'node:stream';
import { ChildProcess, type Ending } from '../connection/child-process.js';
import { giveUpAt } from '../deadline.js';
import { messageOf } from '../problem.js';
import type { Failure } from '../results.js';
import { formatDuration } from '../text/quantity.js';
import { lastOutput } from '../world/command.js';

const KEPT_OUTPUT = 16_000;

interface AgentOptions {
  /** A line for the system's shell. */
  command: string;
  cwd: string;
  env: NodeJS.ProcessEnv;
  input: string;
  timeout: number;
  signal: AbortSignal;
}

export interface AgentOutcome {
  /** Why its results do not count. */
  failure?: Failure;
  /** The end of what it printed, ready for a message. */
  output?: string;
}

/** An agent may print without end, so only the last whole lines are kept. A cut line could hold half of a secret. */
function tailOf(stream: Readable): () => string {
  let tail = '';
  stream.setEncoding('utf8').on('data', (chunk: string) => {
    tail = (tail + chunk).slice(-KEPT_OUTPUT);
  });
  return () => (tail.length < KEPT_OUTPUT ? tail : tail.replace(/^[^\n]*\n?/, ''));
}

function failureOf(ending: Ending | undefined, timeout: number): Failure | undefined {
  if (!ending)
    return {
      message: `The agent did not finish within ${formatDuration(timeout)}.`,
      mend: 'Give it longer with --timeout.',
    };
  if (ending.kind === 'not-started') return { message: `The agent could not be started: ${messageOf(ending.error)}.` };
  if (ending.code === 0) return undefined;
  return {
    message: `The agent ${ending.signal ? `was killed by ${ending.signal}` : `exited with code ${ending.code}`}.`,
    mend: "Its results count only when it exits with 0. It runs in the spec's folder.",
  };
}

/** Whatever the agent started has been ended when this resolves. */
export async function runAgent({ command, cwd, env, input, timeout, signal }: AgentOptions): Promise<AgentOutcome> {
  let agent: ChildProcess;
  try {
    agent = new ChildProcess({ command, args: [], cwd, env, shell: true });
  } catch (error) {
    return { failure: failureOf({ kind: 'not-started', error: error as Error }, timeout) };
  }
  const [stdout, stderr] = [tailOf(agent.child.stdout), tailOf(agent.child.stderr)];
  agent.child.stdin.end(input);
  const ending = await giveUpAt(performance.now() + timeout, agent.ended, signal).catch(() => undefined);
  await agent.stop(false);
  return { failure: failureOf(ending, timeout), output: lastOutput(stdout(), stderr()) };
}
