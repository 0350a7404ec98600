// A server that is never told where the workspace is cannot change it, so a check of its files says nothing of the server.
import { type Located, problemAt } from '../files/source.js';
import { placeholdersIn } from '../json/template.js';
import { child, type Json, type JsonObject, objectOr } from '../json/value.js';
import type { Problem } from '../problem.js';
import { type Suite, stepsOf, type Test } from './model.js';
import { variablesIn } from './server-variables.js';

const SENT_KEYS = ['tool', 'resource', 'prompt', 'arguments', 'params', 'client', 'run'];
/** A command starts in the workspace, so it can pass the path on without the variable. */
const OWN_FOLDER = /\b(pwd|cwd|getcwd|realpath)\b|%cd%/i;

const checksFilesAfterCall = ({ plan, skip }: Test) =>
  skip === undefined && plan.call.kind !== 'run' && plan.world?.files !== undefined;

/** `written` are the tests, steps and defaults, and `upstreams` the layers of that key. */
export function unusedWorkspace(suite: Suite, workspace: Located, written: JsonObject[], upstreams: Json[]): Problem[] {
  const checker = [...suite.tests, ...stepsOf(suite)].find(checksFilesAfterCall);
  if (!checker || variablesIn(suite.server).has('workspace')) return [];
  const prepare = child(workspace.value, 'prepare') ?? null;
  const sent = written.flatMap((test) => SENT_KEYS.map((key) => test[key] ?? null));
  if (placeholdersIn([sent, prepare, upstreams]).has('workspace')) return [];
  const commands = written.filter(({ run }) => run !== undefined);
  const capturesOutput = commands.some(({ capture }) => Object.keys(objectOr(capture)).length > 0);
  if (capturesOutput || OWN_FOLDER.test(JSON.stringify([prepare, commands.map(({ run }) => run)]))) return [];
  const message = `${JSON.stringify(checker.name)} checks files in the workspace, but the server is never told where that is.`;
  const advice = `Put {{workspace}} in the server's "args", "env" or "cwd", or in the arguments of a call.`;
  return [problemAt(checker.location, message, advice, 'key')];
}
