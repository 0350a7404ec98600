// The caller that `defaults.as` names. A command with no suite connects as that one, as the tests that it writes will.
import type { ServerSpec } from '../connection/model.js';
import { inside, type Located, type Source } from '../files/source.js';
import { asText, fill, placeholdersIn, type Variables } from '../json/template.js';
import { child } from '../json/value.js';
import { Callers } from './callers.js';
import type { Loading } from './config.js';
import type { Caller } from './model.js';
import type { ServerOverride } from './server-keys.js';

/** Someone who types a credential means to call with it, and the caller's would replace it. */
function wouldReplace({ auth, replacedHeaders }: Caller, override: ServerOverride): boolean {
  const replaced = [...replacedHeaders, ...(auth === undefined ? [] : ['authorization'])];
  const typed = [...Object.keys(override.headers ?? {}), ...(override.auth ? ['authorization'] : [])];
  return typed.some((name) => replaced.includes(name.toLowerCase()));
}

/** Of a list, it is the first. Gives nothing when only a suite's variable can tell. */
export function defaultCaller(
  defaults: Located,
  { sources, server, variables }: { sources: Source[]; server: ServerSpec; variables: Variables },
  loading: Loading,
): Caller | undefined {
  const [first] = [fill(child(defaults.value, 'as') ?? [], variables)].flat();
  if (first === undefined || placeholdersIn(first).size > 0) return undefined;
  const problems: Loading['problems'] = [];
  const callers = new Callers(sources, server, { ...loading, problems });
  const caller = callers.find(asText(first), inside(defaults.location, 'as'), variables);
  if (caller && wouldReplace(caller, loading.override)) return undefined;
  loading.problems.push(...problems);
  return caller;
}
