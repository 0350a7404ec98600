// A server in this process has no arguments or environment of its own, so only a call can tell it of its world.
import { type Located, problemAt, type Source } from '../files/source.js';
import { placeholdersIn } from '../json/template.js';
import { type JsonObject, objectOr, omit } from '../json/value.js';
import type { Problem } from '../problem.js';
import type { Suite } from './model.js';
import { layersOf } from './surroundings.js';
import { writtenTests } from './test-types.js';
import { unusedUpstreams } from './unused-upstreams.js';
import { unusedWorkspace } from './unused-workspace.js';

const CALL_KEYS = ['tool', 'resource', 'prompt', 'arguments', 'params', 'client', 'each'];
const USE_A_PROCESS = 'run this suite without the option "server", so that its server is a process';

function untold(variable: string, { location }: Located): Problem {
  const message = `The server runs in this process, so it has no "args", "env" or "cwd" to be told of {{${variable}}} in.`;
  return problemAt(location, message, `Send {{${variable}}} in the arguments of a call, or ${USE_A_PROCESS}.`, 'key');
}

function intercepted(name: string, { location }: Located): Problem {
  const message = `The upstream "${name}" cannot be intercepted: that needs a process, and the server runs in this one.`;
  return problemAt(location, message, `Mock the API in your test and remove the upstream, or ${USE_A_PROCESS}.`, 'key');
}

/** Such a server would go on using real files and APIs, while the checks looked at the stand-ins. */
export function unreachableWorld(suite: Suite, sources: Source[]): Problem[] {
  const valuesOf = (key: Parameters<typeof layersOf>[0]) => layersOf(key, sources).map(({ value }) => value);
  const tests = sources.flatMap(({ value }) => writtenTests(objectOr(value)));
  const written = [...tests, ...valuesOf('defaults')].map((test) => objectOr(test));
  const calls = written.map((test) => omit(test, (key) => !CALL_KEYS.includes(key)));
  const sent = placeholdersIn([calls, valuesOf('variables')]);
  const ofReplacedServer = placeholdersIn(valuesOf('server'));
  const isLost = (variable: string) => ofReplacedServer.has(variable) && !sent.has(variable);
  const mentioned = placeholdersIn(sources.map(({ value }) => omit(objectOr(value), (key) => key === 'server')));

  const upstreams = suite.world?.upstreams ?? [];
  const problems = upstreams.flatMap((upstream) => {
    const { name, intercepts } = upstream;
    const layer = layersOf<JsonObject>('upstreams', sources).findLast(({ value }) => name in value);
    if (!layer) return [];
    if (intercepts) return intercepted(name, layer);
    const variable = `upstreams.${name}`;
    const alone = { ...suite, world: suite.world && { ...suite.world, upstreams: [upstream] } };
    const isUnused = !mentioned.has(variable) || unusedUpstreams(alone, sources, written).length > 0;
    return isLost(variable) || isUnused ? untold(variable, layer) : [];
  });

  const workspace = layersOf('workspace', sources).at(-1);
  if (!workspace?.value) return problems;
  const isUnused = unusedWorkspace(suite, workspace, written, valuesOf('upstreams')).length > 0;
  return isLost('workspace') || isUnused ? [...problems, untold('workspace', workspace)] : problems;
}
