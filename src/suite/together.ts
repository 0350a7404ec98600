// A list in `as`, which makes the call as several callers at the same moment.
import { inside, problemAt } from '../files/source.js';
import { asText, fill, placeholdersIn, type Variables } from '../json/template.js';
import { omit } from '../json/value.js';
import type { Problem } from '../problem.js';
import type { Test } from './model.js';
import type { TestKey } from './schemas.js';
import type { TestKeys } from './test-keys.js';

const ONE_REPLY_KEYS: string[] = ['snapshot', 'capture'] satisfies TestKey[];
/** The callers share one workspace and the same upstreams. */
const SHARED_KEYS: TestKey[] = ['files', 'changedFiles', 'upstreams'];

function checkNames(names: string[], { locationOf }: TestKeys, problems: Problem[]): void {
  if (names.length === 0)
    problems.push(problemAt(locationOf('as'), '"as" names no caller.', 'Name one or more, or remove "as".'));
  const again = names.findIndex((name, index) => names.indexOf(name) < index);
  if (again < 0) return;
  const advice = 'For two connections of one user, add a second caller with the same keys.';
  problems.push(
    problemAt(inside(locationOf('as'), again), `"as" names ${JSON.stringify(names[again])} twice.`, advice),
  );
}

/** A command runs once, whatever list `defaults` has for the calls to the server. */
function withoutCallers(keys: TestKeys, problems: Problem[]): TestKeys {
  const location = keys.locationOf('as');
  if (location.path[0] !== 'defaults')
    problems.push(problemAt(location, 'A run test takes no list in "as".', 'Name one caller, or use "each".'));
  return { ...keys, value: omit(keys.value, (key) => key === 'as') };
}

/** The test as each of its callers would write it. Gives nothing unless `as` is a list, or a variable that holds one. */
export function keysOfEachCaller(keys: TestKeys, variables: Variables, problems: Problem[]): TestKeys[] | undefined {
  const { value, locationOf } = keys;
  const list = fill(value.as ?? null, variables);
  if (!Array.isArray(list)) return undefined;
  if (keys.type === 'run') return [withoutCallers(keys, problems)];
  const names = list.map(asText);
  checkNames(names, keys, problems);
  for (const key of ONE_REPLY_KEYS.filter((each) => value[each])) {
    const message = `"${key}" takes one reply, and with a list in "as" each caller gets its own.`;
    problems.push(problemAt(locationOf(key), message, 'Move it to a test with one caller.', 'key'));
  }
  const shared = omit(value, (key) => ONE_REPLY_KEYS.includes(key));
  return names.map((name, index) => ({
    ...keys,
    value: { ...shared, as: name },
    locationOf: (key) => (key === 'as' && Array.isArray(value.as) ? inside(locationOf(key), index) : locationOf(key)),
  }));
}

/** Makes the first caller's test the one that runs for all of them. */
export function addPartners(test: Test, partners: Test[], { value, locationOf }: TestKeys, problems: Problem[]): void {
  const all = [test, ...partners];
  test.partners = partners;
  test.needs = new Map(all.flatMap(({ needs }) => [...(needs ?? [])]));
  test.skip = all.find(({ skip }) => skip !== undefined)?.skip;
  const isOfCaller = (name: string) => all.some(({ caller }) => caller && Object.hasOwn(caller.variables, name));
  for (const key of SHARED_KEYS) {
    const name = [...placeholdersIn(value[key] ?? null)].find(isOfCaller);
    if (name === undefined) continue;
    const message = `"${key}" is checked once for all the callers in "as", so {{${name}}} has no one value there.`;
    problems.push(problemAt(locationOf(key), message, "Write out each caller's value.", 'key'));
  }
}
