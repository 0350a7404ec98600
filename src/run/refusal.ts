// `"expectError": "startup"`: the server must exit with an error before it is ready.
import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { connect } from '../connection/connect.js';
import { type ProcessSpec, ServerFailure } from '../connection/model.js';
import { describeProcess } from '../connection/server-process.js';
import { SideOutputLog } from '../connection/side-output.js';
import { cut } from '../json/preview.js';
import type { Failure, TestResult } from '../results.js';
import type { Plan, Test } from '../suite/model.js';
import { round } from '../text/quantity.js';
import { matchContextOf } from './attempt.js';
import type { SuiteContext } from './context.js';
import { shellFailureOf } from './judge/shell-failure.js';
import { judgeSideOutput } from './judge/side-output.js';
import { failed, lastLines } from './test-result.js';

const EXPECTED = 'expected the server to refuse to start';
const SCRIPT = /\.([cm]?[jt]sx?|pyz?|rb|php|pl|sh|go|jar|dll)$/;
const NOT_THERE = /not find|not found|no such file|(can't|cannot|could not) open|unable to access|does not exist/i;
/** How Node.js, Python, npm and uv say that what they were told to run is not there. */
const NOTHING_TO_RUN =
  /Cannot find module .*(?=[\s\S]*requireStack: \[\])|^\S*python[\w.]*: (can't open file|No module named).*|^npm (error|ERR!) (Missing script|could not determine executable|404|enoent).*|^error: Failed to spawn.*/m;
const MISSING_IMPORT = /Cannot find (module|package) .*|ModuleNotFoundError: .*/;

/** The line of stderr which says that the server's code was never run. */
function missingScript({ args, cwd }: ProcessSpec, stderr: string): string | undefined {
  // A later one may be the very setting that the server refuses.
  const script = args
    .flatMap((word) => (existsSync(resolve(cwd, word)) ? word : word.split(/[\s"';]+/)))
    .find((word) => SCRIPT.test(word));
  const isMissing = script !== undefined && !existsSync(resolve(cwd, script));
  const named = isMissing && stderr.split('\n').find((line) => line.includes(basename(script)) && NOT_THERE.test(line));
  return named || NOTHING_TO_RUN.exec(stderr)?.[0];
}

/** Nothing when the server itself exited with an error. */
function whyNoRefusal({ fault, exit, stderr }: ServerFailure, spec: ProcessSpec, plan: Plan): Failure | undefined {
  const but = (what: string, advice?: string): Failure => ({
    message: `${EXPECTED}, but ${what}`,
    mend: [`The command was: ${describeProcess(spec)}`, advice].filter(Boolean).join('\n'),
  });
  if (!exit) return { ...fault, message: `${EXPECTED} by exiting with an error. ${fault.message}` };
  if (exit.signal)
    return but(`it was killed by ${exit.signal}`, 'That is a crash. A refusal is an exit code of 1 or more.');
  if (!exit.code)
    return but('it exited with code 0', 'Make it exit with a code of 1 or more, so that a client sees an error.');
  // Any launcher may stand between us and the server, and pass on a shell's exit code.
  const ofShell = shellFailureOf('', exit.code, stderr, undefined);
  if (ofShell) return but(ofShell.message.replace(/^The shell(?= exited)/, 'its command').replace(/^The/, 'the'));
  const script = missingScript(spec, stderr);
  if (script)
    return but(
      `its script was not found: ${cut(script.trim(), 200)}`,
      'Check "args" and "cwd", and build the server. A test\'s "args" replace the suite\'s.',
    );
  const imported = plan.stderr ? undefined : MISSING_IMPORT.exec(stderr)?.[0];
  if (!imported) return undefined;
  return but(
    `it lacks a module: ${cut(imported, 200)}`,
    'Install or build it. If that is the refusal, check for it with "stderr".',
  );
}

const HAS_STARTED: Failure = {
  message: `${EXPECTED}, but it started`,
  mend: `Check the test's "server", or fix the server. If it should start, remove "expectError".`,
};

export async function expectRefusal(test: Test, plan: Plan, context: SuiteContext): Promise<TestResult> {
  const { spec } = context.server;
  const { secrets, signal, debug } = context.options;
  const log = new SideOutputLog();
  const started = performance.now();
  const failure = await connect(spec, { secrets, signal, debug, onStderr: log.addStderr }).then(
    (connection) => connection.close().then(() => undefined),
    (error) => {
      if (error instanceof ServerFailure) return error;
      throw error;
    },
  );
  const durationMs = round(performance.now() - started, 3);
  const said = log.result(true);
  const wrong = failure ? whyNoRefusal(failure, spec.process as ProcessSpec, plan) : HAS_STARTED;
  const failures = wrong
    ? [wrong]
    : await judgeSideOutput(plan, said, matchContextOf({ test, plan, context, isLast: true }));
  if (failures.length === 0) return { name: test.name, status: 'passed', durationMs, failures };
  const stderr = lastLines(failure?.stderr ?? said.stderr?.slice(-8192) ?? '');
  return failed(test.name, test.location, failures, { durationMs, stderr, errored: failure && wrong && true });
}
