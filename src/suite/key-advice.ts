// What to say about a key that the schema does not allow where it was written.
import { adviceForTestKey, spell } from '../expect/guesses.js';
import { isString, type Json } from '../json/value.js';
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
  // Outside an expectation, "args" is far more likely the server's than a matcher's.
  ['in "expect"', [...keysOf(definitions.expectation).filter((key) => key !== 'args'), ...REPLY_FIELDS]],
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
    globalSetup: 'setup',
    setupFiles: 'setup',
    setupFilesAfterEnv: 'matchers',
    before: 'beforeAll',
    after: 'afterAll',
    cases: 'each',
  }),
);

/** Our spelling of a word of Jest's that was written as a key of a test. */
function adviceInTest(key: string, value: Json): string | undefined {
  const name = isString(value) ? `"name": ${spell(value)}, ` : '';
  if (key === 'test' || key === 'describe') return `Write "name": ${spell(isString(value) ? value : '…')}`;
  if (/^(xit|xtest|(it|test)\.(skip|todo))$/.test(key)) return `Write ${name}"skip": true`;
  if (/^(fit|(it|test)\.only)$/.test(key)) return `Write ${name}"only": true`;
  if (key === 'todo') return `Write "skip": ${spell(value)}`;
  if (/^(it|test)\.each$/.test(key)) return 'Did you mean "each"?';
  if (key === 'testTimeout') return `Write "timeout": ${spell(value)}`;
  if (key === 'retryTimes' && typeof value === 'number') return `Write "retry": {"attempts": ${value + 1}}`;
  return adviceForTestKey(key, value);
}

/** The same, at the top of a suite or a config. */
function adviceAtTop(key: string, value: Json, isSuite: boolean): string | undefined {
  if (key === 'testTimeout') return `Write "defaults": {"timeout": ${spell(value)}}`;
  if (!isSuite || !['describe', 'it', 'test'].includes(key)) return undefined;
  if (isString(value)) return `Write "name": ${spell(value)}`;
  return key === 'describe' ? 'Each file is one group: give it a "name" and "tests".' : 'Did you mean "tests"?';
}

function adviceForJestWord(key: string, value: Json, allowed: string[]): string | undefined {
  if (allowed.includes('defaults')) return adviceAtTop(key, value, allowed.includes('tests'));
  return allowed.includes('expectError') ? adviceInTest(key, value) : undefined;
}

/** `allowed` are the keys that may stand where `key` was written. */
export function adviceForKey(key: string, allowed: string[], value: Json = null): string {
  const spelling = adviceForJestWord(key, value, allowed);
  if (spelling) return spelling;
  const meant = [SYNONYMS.get(key), `${key}s`, key.replace(/s$/, '')].find((name) => name && allowed.includes(name));
  if (meant) return `Did you mean "${meant}"?`;
  const [place, ...otherPlaces] = PLACES.filter(([, keys]) => keys.includes(key));
  if (place && otherPlaces.length === 0) return `It belongs ${place[0]}.`;
  return didYouMean(key, allowed) ?? `The keys here are ${allowed.filter((name) => name !== '$schema').join(', ')}.`;
}
