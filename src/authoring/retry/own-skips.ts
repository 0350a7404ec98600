// Tells the skipped tests that `init` and `generate` wrote from those that a person has written or changed.
import { fill, placeholdersIn } from '../../json/template.js';
import {
  arrayOr,
  child,
  deepEqual,
  isObject,
  isString,
  type Json,
  type JsonObject,
  objectOr,
} from '../../json/value.js';
import type { Suite } from '../../suite/model.js';
import { TestList } from './test-list.js';

/** How our reasons start. Suites outlive releases, so a wording that was ever released stays here. */
const OWN_REASONS = [
  /^The tool is not marked readOnlyHint, so it was not called\. Check the arguments, then remove "skip"\.$/,
  /^The server asks the client a question\. Script the answer in "client"\.$/,
  /^The server could not reach the network\. /,
  /^The server sent a request that no route matches\. /,
  /^No route (or recording )?matches [A-Z]+ /,
  /^The server (could not use the reply of a fake API|failed in its own code)(, and did not set isError)?: /,
  /^The server gave an error without isError: /,
  /^The server refused the made-up (arguments|URI): /,
  /^The server refused the call for now: /,
  /^It worked once, but not a second time\. /,
  /^This call held a secret, which is masked as /,
  /^Timed out after .+ waiting for /,
  /^The server (exited with code|was killed by|closed (its stdout|the (connection|event stream))|sent a (second )?reply|sent a request of its own|still said input_required)/,
  /^The reply (to \S+ )?is malformed: /,
  /^(The connection to \S+ failed: |[A-Z]+ \S+ answered HTTP \d+|The task ended with no result: )/,
  /^The official client refuses this result: /,
  /^The tool( declares an|'s) outputSchema/,
  // What the check of an outputSchema says.
  /^structuredContent.*: /,
  /^((missing|unexpected) field, which the schema (requires|does not allow)$|must .+, got )/,
];

const CALL_KEYS = ['tool', 'prompt', 'resource', 'list', 'arguments'];

/** A test with one of our reasons in `skip`. */
export interface OwnSkip {
  /** In the file's `tests`. */
  index: number;
  name: string;
  written: JsonObject;
  /** It holds a name, a call and the reason, and nothing that a person may have added. */
  isBare: boolean;
}

export const writtenTests = (suite: Suite): JsonObject[] =>
  arrayOr(child(suite.limits.location.source.value, 'tests')).map(objectOr);

export function ownSkipsIn(suite: Suite): OwnSkip[] {
  const { content, format } = suite.limits.location.source;
  const found = [...writtenTests(suite).entries()].filter(
    ([, { skip }]) => isString(skip) && OWN_REASONS.some((reason) => reason.test(skip)),
  );
  if (!content || found.length === 0) return [];
  const list = new TestList(content.text, format);
  const isOwnKey = (key: string) => key === 'name' || key === 'skip' || CALL_KEYS.includes(key);
  return found.map(([index, written]) => ({
    index,
    name: String(written.name ?? written.tool),
    written,
    isBare: Object.keys(written).every(isOwnKey) && list.isPlain(index),
  }));
}

/** Earlier releases gave every plain string this value. A capture stands for a value from an earlier reply. */
function isStandIn(value: Json, declared: Suite['variables']): boolean {
  if (!isString(value)) return false;
  const [name = ''] = placeholdersIn(value);
  return /^\d*examplex*$/.test(value) || (value === `{{${name}}}` && !declared.has(name));
}

/** Whether each value in the test's call is one that stands in the same place in one of the calls that we make up. */
export function isMadeUp({ written }: OwnSkip, ownCalls: JsonObject[], declared: Suite['variables']): boolean {
  function fits(value: Json, own: (Json | undefined)[]): boolean {
    if (own.some((each) => deepEqual(each, value))) return true;
    if (!isObject(value) && !Array.isArray(value)) return isStandIn(value, declared);
    const fields = Array.isArray(value) ? [...value.entries()] : Object.entries(value);
    const within = (key: string | number) => own.map((each) => child(each, key));
    return fields.length > 0 && fields.every(([key, field]) => fits(field, within(key)));
  }
  // The writer spells a value's own braces with a variable.
  const call = objectOr(fill(written, new Map([...declared].filter(([, value]) => value === '{{'))));
  const ownAt = (key: string) => ownCalls.map((own) => own[key]);
  return CALL_KEYS.every((key) => call[key] === undefined || fits(call[key], ownAt(key)));
}
