// A server may answer with a task only when the request allows it. Any other client takes the task for the result.
import { arrayOr, child, descend, isString, type JsonObject } from '../json/value.js';
import { type Exchange, type Request, resultOf } from './model.js';
import { RESERVED } from './revisions.js';

const EXTENSION = `${RESERVED}tasks`;

const refuse = ({ durationMs }: Exchange, why: string, mend: string): Exchange => ({
  fault: { message: `The server answered with a task, but ${why}.`, mend },
  durationMs,
});

/** On the stateless revision each request declares the extension anew. We do, unless a test writes its own capabilities. */
export function refuseUndeclaredTask({ params }: Request, exchange: Exchange): Exchange | undefined {
  const written = descend(params, '_meta', `${RESERVED}clientCapabilities`);
  if (written === undefined || descend(written, 'extensions', EXTENSION)) return undefined;
  return refuse(
    exchange,
    `the request did not declare the extension ${EXTENSION}`,
    'Fix the server: such a client must get the result itself, or an error.',
  );
}

/** A result with content or data of its own is a result, whatever other fields it has. */
const isOnlyTask = ({ task, content, structuredContent }: JsonObject) =>
  isString(child(task, 'taskId')) && arrayOr(content).length === 0 && structuredContent === undefined;

/** On the revisions with a handshake, a client asks for a task with `task` in a call's params. */
export function refuseUnaskedTask({ params }: Request, exchange: Exchange): Exchange {
  if (child(params, 'task') !== undefined || !isOnlyTask(resultOf(exchange) ?? {})) return exchange;
  return refuse(
    exchange,
    'the call did not ask for one',
    'Fix the server: send the result itself, or list the tool with "execution": {"taskSupport": "required"}.',
  );
}
