import type { Source } from '../../files/source.js';
import { arrayOr, child, isObject, type JsonObject, objectOr } from '../../json/value.js';
import type { Config, Loading } from '../config.js';
import type { Suite } from '../model.js';
import * as native from '../native.js';
import type { SuiteKey, TestKey } from '../schemas.js';

export const DIALECTS = ['native', 'aegis', 'short', 'mcp-jest-1'] as const;
export type Dialect = (typeof DIALECTS)[number];

export const AEGIS_CONFIG_NAMES = ['aegis.config.json', 'conductor.config.json'];

interface Reader {
  readSuite(source: Source, config: Config | undefined, loading: Loading): Suite | Promise<Suite>;
}

export const readers = {
  native: async () => native,
  aegis: () => import('./aegis/suite.js'),
  short: () => import('./short.js'),
  'mcp-jest-1': () => import('./legacy.js'),
} satisfies Record<Dialect, () => Promise<Reader>>;

export const SHORT_RULES = [
  'contains',
  'not_contains',
  'matches',
  'status',
  'json_path',
  'equals',
  'type',
  'count_gte',
  'count_eq',
];
const SHORT_ONLY = ['not_contains', 'json_path', 'count_gte', 'count_eq'];

/**
 * The keys that rule out a short spec. Do not extend this when the schema gains a key: a file that one release read as
 * a short spec must be read so by the next.
 */
const NATIVE_MARKERS: { suite: SuiteKey[]; test: TestKey[] } = {
  suite: ['$schema', 'server', 'matchers', 'setup', 'snapshots', 'variables', 'beforeAll', 'afterAll'],
  test: ['arguments', 'method', 'resource', 'prompt', 'list', 'expectError', 'snapshot', 'exact'],
};

const hasAnyOf = (keys: string[]) => (value: JsonObject) => keys.some((key) => key in value);

/** A short spec has no native marker, and at least one sign of its own. */
function isShort({ value, format, file }: Source): boolean {
  if (hasAnyOf(NATIVE_MARKERS.suite)(objectOr(value))) return false;
  const tests = arrayOr(child(value, 'tests')).map(objectOr);
  if (tests.some(hasAnyOf(NATIVE_MARKERS.test))) return false;
  const rules = tests.flatMap(({ expect }) => [expect ?? {}].flat().map(objectOr));
  if (tests.some(hasAnyOf(['command', 'steps'])) || rules.some(hasAnyOf(SHORT_ONLY))) return true;
  const hasNativeName = /\.mcp\.\w+$/.test(file);
  const hasOnlyShortRules = rules.every((rule) => Object.keys(rule).every((key) => SHORT_RULES.includes(key)));
  if (tests.some(hasAnyOf(['params']))) return !hasNativeName || hasOnlyShortRules;
  // "matches" and "status" could also be fields of a reply, so they count only in YAML that is not named *.mcp.*.
  if (format !== 'yaml' || hasNativeName || !hasOnlyShortRules) return false;
  return rules.some((rule) => 'matches' in rule || rule.status === 'success' || rule.status === 'error');
}

export function dialectOf(source: Source): Dialect {
  const tests = child(source.value, 'tests');
  if (isObject(tests) && ['tools', 'resources', 'prompts'].some((key) => key in tests)) return 'mcp-jest-1';
  if (arrayOr(tests).some((test) => child(test, 'it') !== undefined && child(test, 'request') !== undefined))
    return 'aegis';
  return isShort(source) ? 'short' : 'native';
}

export function configDialectOf({ value }: Source): Exclude<Dialect, 'short'> {
  if (isObject(child(value, 'tests'))) return 'mcp-jest-1';
  return child(value, 'command') !== undefined && child(value, 'server') === undefined ? 'aegis' : 'native';
}
