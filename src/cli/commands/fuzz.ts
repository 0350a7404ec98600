import { randomInt } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { withoutRepeats } from '../../connection/warnings.js';
import { displayPath } from '../../files/read.js';
import { fuzz, type Progress } from '../../fuzz/fuzz.js';
import { groupByCause } from '../../fuzz/group.js';
import type { Finding } from '../../fuzz/model.js';
import { suitesFor } from '../../fuzz/tests.js';
import { stringifyCompactly } from '../../json/stringify.js';
import { arrayOr, type JsonObject } from '../../json/value.js';
import { InputError, messageOf } from '../../problem.js';
import { fuzzText, progressLine } from '../../report/fuzz.js';
import { fileArgument } from '../../text/shell.js';
import { plural } from '../../text/words.js';
import type { Invocation } from '../parse.js';
import { catchServerFailure, printResult } from '../print-result.js';
import { connectOptionsOf, serverOf, timeoutOf } from '../server-flags.js';
import { EXIT, type Session } from '../session.js';
import { askToSet, namedServer, refuseSecretIn } from '../writing/named-server.js';
import { commandToRun, OTHER_NAME, refuseExisting } from '../writing/new-suite-file.js';

const DEFAULT_TIMEOUT = 5000;
const DEFAULT_RUNS = 100;

/** found.mcp.json, then found-2.mcp.json. */
function unusedName(file: string, number = 2): string {
  const name = file.replace(/(\.mcp)?(\.\w+)?$/, (ending) => `-${number}${ending}`);
  return existsSync(name) ? unusedName(file, number + 1) : name;
}

function writeNew(file: string, suite: JsonObject): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, `${stringifyCompactly(suite)}\n`, { flag: 'wx' });
  } catch (error) {
    throw new InputError({ file, message: `The tests could not be written: ${messageOf(error)}`, mend: OTHER_NAME });
  }
}

/** Gives the lines that say what was written. Throws an InputError. */
function writeTests(file: string, suites: JsonObject[], findings: Finding[], invocation: Invocation): string[] {
  if (suites.length === 0) {
    const hasError = findings.some(({ level }) => level === 'error');
    const cause = hasError ? 'No test can repeat these errors' : 'There is no error to write as a test';
    return [`${cause}, so ${displayPath(file)} was not written.`];
  }
  const named = namedServer(invocation, file);
  const written = suites.map((suite, index) => {
    const name = index === 0 ? file : unusedName(file);
    writeNew(name, { ...(named && { server: named.value }), ...suite });
    return { name: displayPath(name), tests: arrayOr(suite.tests).length };
  });
  const others = written.slice(1).map(({ name }) => fileArgument(name));
  // In a suite, a reply that holds a secret is a warning.
  const strict = findings.some(({ id }) => id === 'secret-leak') ? ['--strict'] : [];
  return [
    ...written.map(({ name, tests }) => `Wrote ${name}, with ${plural(tests, 'test')}.`),
    ...(named?.variables ?? []).map(askToSet),
    `Next, run: ${commandToRun(file, invocation, [...others, ...strict])}`,
  ];
}

/** Each kind of warning is shown once, although it may come with every call. */
function quietOptions(invocation: Invocation, session: Session): ReturnType<typeof connectOptionsOf> {
  const options = connectOptionsOf(invocation, session);
  return { ...options, warn: withoutRepeats(({ deviation, kind }) => deviation ?? kind, options.warn) };
}

async function runFuzz(invocation: Invocation, session: Session): Promise<number> {
  const { output: file, strict, allTools, tool, runs = DEFAULT_RUNS, seed = randomInt(1_000_000) } = invocation.flags;
  const { output, secrets } = session;
  if (file !== undefined) refuseExisting(file);
  const timeout = timeoutOf(invocation, DEFAULT_TIMEOUT);
  const onTool = (progress: Progress) => output.showStatus(() => secrets.mask(progressLine(progress, seed)));
  const surroundings = await serverOf(invocation, session);
  if (file !== undefined) refuseSecretIn(namedServer(invocation, file)?.value, session);
  const { report, stage } = await fuzz(surroundings, quietOptions(invocation, session), {
    allTools,
    tool,
    seed,
    runs,
    timeout,
    onTool,
  }).finally(() => output.showStatus(undefined));

  const { findings, stopped } = report;
  const success = !stopped && !findings.some(({ level }) => strict || level === 'error');
  let closing: string[] = [];
  try {
    if (file !== undefined)
      closing = writeTests(file, suitesFor(findings, { stage, secrets, timeout }), findings, invocation);
  } finally {
    const result = { version: 1, success, ...report, findings: groupByCause(findings) };
    printResult(invocation, session, result, () => fuzzText(result, closing, output.colour));
  }
  return success ? EXIT.passed : EXIT.failed;
}

export const fuzzCommand = catchServerFailure((invocation, session) =>
  runFuzz(invocation, session).catch((error) => {
    if (session.signal.aborted) return EXIT.interrupted;
    throw error;
  }),
);
