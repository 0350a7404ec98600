// A server in this process has no arguments or environment of its own, so only a call can tell it of its world.
import { type Located, problemAt, type Source } from '../files/source.js';
import { placeholdersIn } from '../json/template.js';
import { type JsonObject, objectOr, omit } from '../json/value.js';
import type { Problem } from '../problem.js';
import type { Suite } from './model.js';
import { layersOf, valuesOf } from './surroundings.js';
import { testsAndDefaults, unusedUpstream, unusedWorkspace } from './unused-world.js';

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
  const calls = testsAndDefaults(sources).map((test) => omit(test, (key) => !CALL_KEYS.includes(key)));
  const sent = placeholdersIn([calls, valuesOf('variables', sources), valuesOf('callers', sources)]);
  const ofReplacedServer = placeholdersIn(valuesOf('server', sources));
  const isLost = (variable: string) => ofReplacedServer.has(variable) && !sent.has(variable);
  const mentioned = placeholdersIn(sources.map(({ value }) => omit(objectOr(value), (key) => key === 'server')));

  const upstreams = suite.world?.upstreams ?? [];
  const problems = upstreams.flatMap((upstream) => {
    const { name, intercepts } = upstream;
    const layer = layersOf<JsonObject>('upstreams', sources).findLast(({ value }) => name in value);
    if (!layer) return [];
    if (intercepts) return intercepted(name, layer);
    const variable = `upstreams.${name}`;
    const isUnused = !mentioned.has(variable) || unusedUpstream(suite, upstream, sources).length > 0;
    return isLost(variable) || isUnused ? untold(variable, layer) : [];
  });

  const workspace = layersOf('workspace', sources).at(-1);
  if (!workspace?.value) return problems;
  const isUnused = unusedWorkspace(suite, sources).length > 0;
  return isLost('workspace') || isUnused ? [...problems, untold('workspace', workspace)] : problems;
}
