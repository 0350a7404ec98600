// What can be checked of `--against` before any server starts.
import { FREE_PORT_FORM, takesFreePort } from '../../connection/free-port.js';
import { showUrl } from '../../connection/http/faults.js';
import type { ServerSpec } from '../../connection/model.js';
import { displayPath } from '../../files/read.js';
import { InputError } from '../../problem.js';
import type { Secrets } from '../../secrets/secrets.js';
import { isComparable, type Suite } from '../../suite/model.js';
import { fillServer } from '../../suite/server-variables.js';
import { WorldFailure } from '../../world/model.js';
import type { RunOptions } from '../options.js';
import { type Criteria, select } from '../select.js';
import { findOther, type Other } from './other.js';
import { otherServer } from './other-server.js';

/** The other server, for running at the same time as this one. Throws an InputError. */
export function serverBeside(spec: ServerSpec, other: Other, workspace?: string): ServerSpec {
  const beside = otherServer(spec, other, workspace);
  // A variable of `setup` may still stand for `{{port}}`, so only a URL with no braces is surely fixed.
  if (!beside.process || !beside.http || takesFreePort(beside) || beside.http.url.includes('{{')) return beside;
  throw new InputError({
    message: `--against runs both servers at once, and both would listen at ${showUrl(beside.http.url)}.`,
    mend: `Give each a free port, in "server": ${FREE_PORT_FORM}`,
  });
}

function checkServer({ server, variables, file }: Suite, other: Other, secrets: Secrets): void {
  try {
    serverBeside(fillServer(server, variables, secrets), other);
  } catch (error) {
    // The URL needs a variable that has no value yet. It is checked again when the server starts.
    if (error instanceof WorldFailure) return;
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.problems.map((problem) => ({ ...problem, file: displayPath(file) })));
  }
}

/** One shard may well have nothing to compare, so each judges the whole selection. Throws an InputError. */
export function prepareAgainst(
  given: string,
  suites: Suite[],
  criteria: Criteria,
  secrets: Secrets,
): RunOptions['against'] {
  const other = findOther(given);
  if (other.kind === 'url') secrets.addFromUrl(given);
  const selected = select(suites, { ...criteria, shard: undefined }).suites;
  const compared = selected.filter(({ tests }) => tests.some((test) => isComparable(test) && test.skip === undefined));
  if (compared.length === 0)
    throw new InputError({
      message: '--against has nothing to compare: no selected test repeats a call to the server.',
      mend: 'Give a test "performance": {"warmup": 10, "iterations": 50}.',
    });
  for (const { suite, tests } of compared) {
    const running = tests.filter((test) => isComparable(test) && test.skip === undefined);
    for (const server of new Set(running.map((test) => test.server?.spec ?? suite.server)))
      checkServer({ ...suite, server }, other, secrets);
  }
  return { name: other.kind === 'url' ? showUrl(given) : given, other };
}
