// Adds what `--fake-apis` has found to the file that describes the server: hosts, start-up routes and variables.
import { displayPath, encode } from '../../files/read.js';
import { parseSource, readSource, type Source } from '../../files/source.js';
import { writeAtomically } from '../../files/write.js';
import { stringifyJson } from '../../json/stringify.js';
import {
  arrayOr,
  child,
  deepEqual,
  descend,
  isObject,
  isString,
  type Json,
  type JsonObject,
  mapFields,
  objectOr,
  omit,
} from '../../json/value.js';
import { InputError } from '../../problem.js';
import { madeUpCredential } from '../../secrets/made-up.js';
import type { Secrets } from '../../secrets/secrets.js';
import { applyEdits } from '../../snapshot/edits.js';
import { jsonEditor } from '../../snapshot/inline-json.js';
import { yamlEditor } from '../../snapshot/inline-yaml.js';
import { configDialectOf } from '../../suite/dialects/detect.js';
import { namesTarget } from '../../suite/server-keys.js';
import { nearestConfig } from '../old-snapshots.js';
import { SuiteWriter } from '../writer/suite-writer.js';
import type { FakeApis } from './fake-apis.js';
import { namesCredential } from './variables/values.js';

const REFERENCE = /\$\{(?:env:)?([A-Za-z_]\w*)\}/g;

/** A reference keeps the user's key for those who have it, and gets a default for those who do not. */
function withDefaults(value: Json, whole?: string): Json {
  if (!isString(value)) return value;
  return value.replace(REFERENCE, (reference, name: string) => {
    const own = namesCredential(name) ? madeUpCredential(name) : undefined;
    const madeUp = reference === value && whole && !whole.includes('}') ? whole : own;
    return madeUp ? `${reference.slice(0, -1)}:-${madeUp}}` : reference;
  });
}

/** A value that the user wrote is never replaced. */
function withVariables(server: JsonObject, variables: Map<string, string>): JsonObject {
  const own = mapFields(objectOr(server.env), (value, name) =>
    variables.has(name) ? withDefaults(value, variables.get(name)) : value,
  );
  const added = [...variables].filter(([name]) => !(name in own)).sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    ...server,
    ...(Array.isArray(server.args) && { args: server.args.map((word) => withDefaults(word)) }),
    ...(variables.size > 0 && { env: { ...own, ...Object.fromEntries(added) } }),
  };
}

/** Routes hold the server's text, so they are written as a test's are. */
function asWritten(routes: Json | undefined, secrets: Secrets): Json[] {
  // A config has no variables, so it cannot spell these braces.
  const plain = arrayOr(routes).filter((route) => !stringifyJson(route).includes('{{'));
  const writer = new SuiteWriter({ secrets });
  writer.add({ name: 'start', call: {}, routes: { api: plain.filter(isObject) } });
  return arrayOr(descend(arrayOr(writer.suite({}).tests)[0], 'upstreams', 'api', 'routes'));
}

function withUpstreams(own: JsonObject, found: JsonObject, secrets: Secrets): JsonObject {
  const joined = mapFields(found, (upstream, name) => {
    const old = arrayOr(descend(own, name, 'routes'));
    const isNew = (route: Json) => !old.some((each) => deepEqual(child(each, 'request'), child(route, 'request')));
    const added = asWritten(child(upstream, 'routes'), secrets).filter(isNew);
    const keys = objectOr(own[name] ?? omit(objectOr(upstream), (key) => key === 'routes'));
    return { ...keys, ...(added.length > 0 && { routes: [...old, ...added] }) };
  });
  return { ...own, ...joined };
}

/** The keys of a config or a suite, with the additions. */
export function withAdditions(keys: JsonObject, fakeApis: FakeApis, secrets: Secrets): JsonObject {
  const server = withVariables(objectOr(keys.server), fakeApis.variables.needed);
  const upstreams = withUpstreams(objectOr(keys.upstreams), fakeApis.upstreams, secrets);
  return { ...keys, ...omit({ server, upstreams }, (_, value) => deepEqual(value, {})) };
}

/** The config that gives this suite its server, if it has none of its own. */
export function configOfServer(suite: Json, file: string, named: string | Source | undefined): string | undefined {
  if (namesTarget(objectOr(child(suite, 'server')))) return undefined;
  const config = isString(named) ? named : nearestConfig(file, false);
  return config && configDialectOf(readSource(config, [])) === 'native' ? config : undefined;
}

/** Keeps the rest of the file byte for byte. Throws an InputError if the text would say anything else than intended. */
export function addInPlace(path: string, fakeApis: FakeApis, secrets: Secrets): void {
  const { file, format, value, content } = readSource(path, []) as Required<Source>;
  const old = objectOr(value);
  const wanted = withAdditions(old, fakeApis, secrets);
  if (deepEqual(old, wanted)) return;
  const editor = format === 'json' ? jsonEditor : yamlEditor;
  let { text } = content;
  for (const key of ['server', 'upstreams'].filter((each) => !deepEqual(old[each], wanted[each])))
    text = applyEdits(text, editor(text)([], old[key], wanted[key] as Json, key));
  const edited = { ...content, text };
  if (!deepEqual(parseSource(file, edited).value, wanted))
    throw new InputError({
      file: displayPath(file),
      message:
        'The made-up hosts and variables cannot be added without changing more of the file, so it is left as it is.',
      mend: 'Write its "server" and "upstreams" without anchors or repeated keys, and run the command again.',
    });
  writeAtomically(file, encode(edited));
  fakeApis.editedFiles.add(displayPath(file));
}
