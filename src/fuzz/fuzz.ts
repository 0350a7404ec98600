// Looks for inputs that break a server's tools.

import { chooseTools, isReadOnly, type ToolChoice } from '../authoring/choose-tools.js';
import { identityOf, wholeInventory } from '../connection/inventory.js';
import { ServerFailure } from '../connection/model.js';
import { fill, type Variables } from '../json/template.js';
import { type JsonObject, objectOr } from '../json/value.js';
import { InputError, messageOf } from '../problem.js';
import type { Stage } from '../run/stage.js';
import { worldVariables } from '../run/stage.js';
import type { StandaloneOptions } from '../run/standalone.js';
import { type SchemaCheck, schemaCheck } from '../schema/schema-check.js';
import type { Surroundings } from '../suite/model.js';
import { PROGRAM } from '../text/program.js';
import { someOf } from '../text/words.js';
import { readAfterWrites } from './after-writes.js';
import {
  boundaryInputs,
  fixedStartIn,
  NO_ARGUMENTS,
  type Places,
  placesForWriting,
  placesIn,
  randomInputs,
} from './inputs.js';
import type { FuzzReport, ToolSummary } from './model.js';
import { Target } from './target.js';
import { ToolRun, type ToolSubject, withInvalidAccepted } from './tool-run.js';

export interface Progress {
  /** Its counts keep changing while the tool is tested. */
  tool: ToolSummary;
  index: number;
  total: number;
}

interface FuzzOptions extends ToolChoice {
  seed: number;
  runs: number;
  timeout: number;
  onTool(progress: Progress): void;
}

interface FuzzResult {
  report: FuzzReport;
  /** That of the first server, which is closed by now. */
  stage: Stage;
}

interface Campaign {
  target: Target;
  places: Places;
  /** Those of the first server. They stand in for every later one's when an input is checked. */
  variables: Variables;
  options: FuzzOptions;
  report: FuzzReport;
  runs: Map<JsonObject, ToolRun>;
}

function nothingToCall(withheld: string[]): Error {
  if (withheld.length === 0)
    return new ServerFailure({
      message: 'The server lists no tools, so there is nothing to fuzz.',
      mend: `See what it offers with: ${PROGRAM} query`,
    });
  return new InputError({
    message: `No tool was called, because none is marked read-only: ${someOf(withheld)}.`,
    mend: 'If it is safe to call them with made-up arguments, add --all-tools, or --tool NAME for some of them.',
  });
}

function subjectFor(tool: JsonObject, check: SchemaCheck, places: Places, { target, options }: Campaign): ToolSubject {
  const { timeout } = options;
  return {
    timeout,
    check,
    fixedStart: fixedStartIn(places),
    writes: () => target.writes.filter(({ listing }) => listing !== tool),
    callAfter: (writes, args) => target.callAfresh(tool, args, timeout, writes),
    call: async (args) => withInvalidAccepted(await target.call(tool, args, timeout), check(args)),
    callAfresh: async (args, wait = timeout) =>
      withInvalidAccepted(await target.callAfresh(tool, args, wait), check(args)),
  };
}

async function fuzzTool(tool: JsonObject, position: Omit<Progress, 'tool'>, campaign: Campaign): Promise<void> {
  const { options, report, variables } = campaign;
  const name = identityOf('tools', tool);
  const root = { type: 'object', ...objectOr(tool.inputSchema) };
  let checkFilled: SchemaCheck;
  try {
    checkFilled = schemaCheck(root);
  } catch (error) {
    const message = `It was not called, because its inputSchema does not compile: ${messageOf(error)}.`;
    report.tools.push({ name, calls: 0, accepted: 0 });
    report.findings.push({ id: 'never-accepted', level: 'warning', tool: name, arguments: {}, message });
    return;
  }
  const check: SchemaCheck = (args) => checkFilled(fill(args, variables));
  const places = isReadOnly(tool) ? campaign.places : placesForWriting(campaign.places);
  const run = new ToolRun(name, subjectFor(tool, check, places, campaign));
  function* inputs() {
    yield* boundaryInputs({ root, ...places }, check);
    yield { args: NO_ARGUMENTS, broken: check(NO_ARGUMENTS) ?? [] };
    let made = 0;
    // Each tool has its own dice, so --tool does not change its inputs.
    for (const input of randomInputs({ root, ...places }, check, `${options.seed} ${name}`, options.runs)) {
      made++;
      yield input;
    }
    if (made < options.runs)
      run.note(`Only ${made} of ${options.runs} random inputs could be made to meet its schema.`);
  }
  report.tools.push(run.summary);
  options.onTool({ tool: run.summary, ...position });
  campaign.runs.set(tool, run);
  await run.run(inputs());
}

function lookAfterWrites({ runs, target, options }: Campaign): Promise<void> {
  const writers = [...runs].map(([tool, run]) => ({
    name: run.summary.name,
    // A tool that is marked read-only may write all the same.
    inputs: isReadOnly(tool) ? run.accepted.slice(0, 1) : run.accepted,
    write: (args: JsonObject) => target.call(tool, args, options.timeout),
  }));
  const readers = [...runs]
    .filter(([tool]) => isReadOnly(tool) || tool.outputSchema)
    .map(([, run]) => ({ name: run.summary.name, read: () => run.readAgain() }));
  return readAfterWrites(writers, readers);
}

async function fuzzTools(tools: JsonObject[], campaign: Campaign): Promise<void> {
  try {
    for (const [index, tool] of tools.entries()) await fuzzTool(tool, { index, total: tools.length }, campaign);
    await lookAfterWrites(campaign);
  } catch (error) {
    if (!(error instanceof ServerFailure)) throw error;
    campaign.report.stopped = `The run ended early, because the server could not be reached again. ${error.message}`;
  }
  for (const run of campaign.runs.values()) campaign.report.findings.push(...run.findings);
}

/** Throws a ServerFailure, an InputError when no tool may be called, and the signal's reason when it is interrupted. */
export async function fuzz(
  surroundings: Surroundings,
  connectOptions: StandaloneOptions,
  options: FuzzOptions,
): Promise<FuzzResult> {
  const target = new Target(surroundings, connectOptions);
  try {
    const { connection, stage } = await target.open();
    const { allowed, withheld } = chooseTools((await wholeInventory(connection)).tools ?? [], options);
    const notCalled = withheld.map((tool) => identityOf('tools', tool));
    if (allowed.length === 0) throw nothingToCall(notCalled);
    const report: FuzzReport = { seed: options.seed, tools: [], findings: [], notCalled };
    await fuzzTools(allowed, {
      target,
      places: placesIn(stage),
      variables: worldVariables(stage),
      options,
      report,
      runs: new Map(),
    });
    return { report, stage };
  } finally {
    await target.close();
  }
}
