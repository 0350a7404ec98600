import type { Source } from '../../files/source.js';
import { arrayOr, child, isObject, objectOr } from '../../json/value.js';
import type { Config, Loading } from '../config.js';
import type { Suite } from '../model.js';
import * as native from '../native.js';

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

const SHORT_RULES = [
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
const NATIVE_SUITE_KEYS = ['$schema', 'server', 'matchers', 'setup', 'snapshots', 'variables', 'beforeAll', 'afterAll'];
const NATIVE_TEST_KEYS = ['arguments', 'method', 'resource', 'prompt', 'list', 'expectError', 'snapshot', 'exact'];

/** It must use nothing that is ours alone, and something that is its own. */
function isShort({ value, format, file }: Source): boolean {
  if (NATIVE_SUITE_KEYS.some((key) => child(value, key) !== undefined)) return false;
  const tests = arrayOr(child(value, 'tests')).map(objectOr);
  if (tests.some((test) => NATIVE_TEST_KEYS.some((key) => key in test))) return false;
  const rules = tests.flatMap(({ expect }) => [expect ?? {}].flat().map(objectOr));
  const isNamedAsOurs = /\.mcp\.\w+$/.test(file);
  const isTheirs = (rule: (typeof rules)[number]) => Object.keys(rule).every((key) => SHORT_RULES.includes(key));
  return (
    tests.some((test) => 'command' in test || 'steps' in test) ||
    (tests.some((test) => 'params' in test) && (!isNamedAsOurs || rules.every(isTheirs))) ||
    rules.some((rule) => SHORT_ONLY.some((key) => key in rule)) ||
    // These could also be fields of a payload, which they are in a file that is named as our suites are.
    (format === 'yaml' &&
      !isNamedAsOurs &&
      rules.every(isTheirs) &&
      rules.some((rule) => 'matches' in rule || rule.status === 'success' || rule.status === 'error'))
  );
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
