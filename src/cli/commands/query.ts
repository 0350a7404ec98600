import { callWorldOf } from '../../authoring/writer/pieces.js';
import { requestsFromNow } from '../../authoring/writer/request-log.js';
import { SuiteWriter } from '../../authoring/writer/suite-writer.js';
import type { Connection } from '../../connection/connection.js';
import { wholeInventory } from '../../connection/inventory.js';
import { type Exchange, ServerFailure } from '../../connection/model.js';
import { LIST_METHODS } from '../../connection/pages.js';
import { checkExchange, describeResultMismatch } from '../../connection/results/check.js';
import type { ResultMismatch } from '../../connection/results/rules.js';
import { Views } from '../../expect/views.js';
import { parseJson } from '../../json/parse.js';
import { fill } from '../../json/template.js';
import { descend, isObject, type JsonObject, objectOr } from '../../json/value.js';
import { messageOf } from '../../problem.js';
import { inventoryText, replyText } from '../../report/inspection.js';
import { jsonText } from '../../report/json.js';
import { connectAlone, type StagedConnection } from '../../run/standalone.js';
import { sendCall, toolCall } from '../../suite/calls.js';
import { DEFAULT_TIMEOUT } from '../../suite/model.js';
import { printable } from '../../text/printable.js';
import { PROGRAM } from '../../text/program.js';
import { didYouMean } from '../../text/suggest.js';
import { someOf } from '../../text/words.js';
import { type Invocation, usageError } from '../parse.js';
import { catchServerFailure, printResult } from '../print-result.js';
import { connectOptionsOf, serverOf, timeoutOf } from '../server-flags.js';
import { EXIT, type Session, writeStderr } from '../session.js';

function readObject(text: string, what: string): JsonObject {
  const advice = `Put it in single quotes: '{"a": 1}'`;
  try {
    const value = parseJson(text);
    if (isObject(value)) return value;
  } catch (error) {
    throw usageError(`${what} are not JSON: ${messageOf(error)}.`, advice);
  }
  throw usageError(`${what} must be a JSON object.`, advice);
}

/** The call, as the keys of a test. */
function callOf({ args: [tool, args], flags: { method, params, asTest } }: Invocation): JsonObject | undefined {
  if (tool !== undefined && (method ?? params) !== undefined)
    throw usageError(
      'Name a tool, or use --method, not both.',
      `A tool's arguments follow its name: ${PROGRAM} query ${tool} '{"a": 1}'`,
    );
  if (tool !== undefined) return { name: `calls ${tool}`, tool, arguments: readObject(args ?? '{}', 'The arguments') };
  if (method !== undefined)
    return {
      name: `answers ${method}`,
      method,
      ...(params !== undefined && { params: readObject(params, 'The params') }),
    };
  if (params !== undefined || asTest)
    throw usageError(
      `${asTest ? '--as-test needs a tool or' : '--params needs'} --method.`,
      `See ${PROGRAM} query --help.`,
    );
  return undefined;
}

async function send(
  { tool, method, params, arguments: args = {} }: JsonObject,
  connection: Connection,
  timeout: number,
): Promise<Exchange> {
  if (tool === undefined) return connection.request({ method: String(method), params }, { timeout });
  const listed = await connection.tools.find(String(tool));
  return sendCall(toolCall(tool, args), connection, listed.tool, { timeout });
}

/** Says where a result breaks the protocol, and tells whether a test of it could pass. */
function printMismatches(method: string, mismatches: ResultMismatch[], { secrets }: Session, isRaw = false): boolean {
  const isError = ({ isTolerated }: ResultMismatch) => !isTolerated && !isRaw;
  for (const mismatch of mismatches) {
    const verdict = mismatch.isTolerated ? 'Some clients refuse that.' : 'The official client refuses it.';
    const text = secrets.maskShown(`In the result of ${method}, ${describeResultMismatch(mismatch)}. ${verdict}`);
    writeStderr(`${isError(mismatch) ? 'error' : 'warning'} ${printable(text)}\n`);
  }
  return !mismatches.some(isError);
}

async function showInventory(connection: Connection, invocation: Invocation, session: Session): Promise<number> {
  const { serverInfo, protocolVersion, capabilities } = connection.opening;
  let code: number = EXIT.passed;
  const lists = await wholeInventory(connection, (kind, listing) => {
    const method = LIST_METHODS[kind];
    if (!printMismatches(method, checkExchange(method, listing, protocolVersion), session)) code = EXIT.failed;
  });
  printResult(invocation, session, { serverInfo, protocolVersion, capabilities, ...lists }, () =>
    inventoryText(connection.opening, lists, session.output.colour),
  );
  return code;
}

/** What to suggest when the server lists tools, but not this one. */
function unlistedToolHint(tool: string, names: string[]): string | undefined {
  if (names.length === 0 || names.includes(tool)) return undefined;
  return didYouMean(tool, names) ?? `The server lists ${someOf(names)}.`;
}

async function showCall(
  call: JsonObject,
  timeout: number,
  { connection, stage }: StagedConnection,
  invocation: Invocation,
  session: Session,
): Promise<number> {
  const { asTest } = invocation.flags;
  const filled = objectOr(fill(call, stage.variables));
  const requests = requestsFromNow(stage.world);
  const exchange = await send(filled, connection, timeout);
  if (exchange.fault) throw new ServerFailure(exchange.fault, await connection.recentStderr());
  const method = String(call.method ?? 'tools/call');
  const mismatches = checkExchange(method, exchange, connection.opening.protocolVersion);
  // A test with "method" does not fail on a malformed result, so --method only warns of one.
  const isWellFormed = printMismatches(method, mismatches, session, call.method !== undefined);
  if (!isWellFormed && asTest) return EXIT.failed;

  const views = new Views(exchange.reply);
  const hint = views.errorKind && unlistedToolHint(String(call.tool), connection.tools.names);
  if (asTest && !hint) {
    const writer = new SuiteWriter({ secrets: session.secrets, world: callWorldOf(stage), variables: stage.variables });
    writer.add({ name: String(call.name), call: filled, views, received: requests() });
    // The user wrote the call as a test has it, variables included.
    const test = { ...objectOr(descend(writer.suite({}), 'tests', 0)), ...call };
    printResult(invocation, session, test, () => jsonText(test));
    return EXIT.passed;
  }
  const value = 'result' in exchange.reply ? exchange.reply.result : exchange.reply;
  printResult(
    invocation,
    session,
    value,
    () => replyText(views, session.output.colour) + (hint ? `${printable(hint)}\n` : ''),
  );
  return views.errorKind || !isWellFormed ? EXIT.failed : EXIT.passed;
}

export const queryCommand = catchServerFailure(async (invocation, session) => {
  const call = callOf(invocation);
  const timeout = timeoutOf(invocation, DEFAULT_TIMEOUT);
  const staged = await connectAlone(await serverOf(invocation, session), connectOptionsOf(invocation, session));
  if (!call) return showInventory(staged.connection, invocation, session).finally(staged.close);
  return showCall(call, timeout, staged, invocation, session).finally(staged.close);
});
