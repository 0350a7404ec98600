// What to say about a key that the schema does not allow where it was written.
import { didYouMean } from '../text/suggest.js';
import { suiteSchema } from './schemas.js';

const { properties: top, definitions } = suiteSchema;
const test = definitions.test.properties;

const keysOf = ({ properties }: { properties: object }) => Object.keys(properties).filter((key) => key !== '$schema');

/** Not keys of the schema, but fields of a reply that people often write beside `expect`. */
const REPLY_FIELDS = ['isError', 'error', 'content'];

const PLACES: [description: string, keys: string[]][] = [
  ['in a test\'s "performance"', keysOf(test.performance)],
  ['in the suite\'s own "performance"', keysOf(top.performance)],
  ['in a test\'s "snapshot"', keysOf(test.snapshot)],
  ['in the suite\'s "snapshots"', keysOf(top.snapshots)],
  ['in "server"', keysOf(top.server)],
  ['in a test, or in "defaults"', keysOf(definitions.test)],
  ['in "expect"', [...keysOf(definitions.expectation), ...REPLY_FIELDS]],
  ['in a test\'s "client"', keysOf(test.client)],
  ['at the top of a suite', keysOf(suiteSchema)],
];

/** Other tools' words for our keys. */
const SYNONYMS = new Map(
  Object.entries({
    args: 'arguments',
    input: 'arguments',
    arguments: 'args',
    uri: 'resource',
    it: 'name',
    title: 'name',
    expected: 'expect',
    assert: 'expect',
    shouldThrow: 'expectError',
    maxResponseTime: 'maxDuration',
    retries: 'retry',
  }),
);

/** `allowed` are the keys that may stand where `key` was written. */
export function adviceForKey(key: string, allowed: string[]): string {
  const meant = [SYNONYMS.get(key), `${key}s`, key.replace(/s$/, '')].find((name) => name && allowed.includes(name));
  if (meant) return `Did you mean "${meant}"?`;
  const [place, ...otherPlaces] = PLACES.filter(([, keys]) => keys.includes(key));
  if (place && otherPlaces.length === 0) return `It belongs ${place[0]}.`;
  return didYouMean(key, allowed) ?? `The keys here are ${allowed.filter((name) => name !== '$schema').join(', ')}.`;
}
