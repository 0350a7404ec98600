// The types of test, and the keys that belong to each.
import { arrayOr, type JsonObject } from '../json/value.js';
import type { TestKey } from './schemas.js';

/** For each type, the key that names what the test calls. */
export const TARGET_KEYS = {
  tool: 'tool',
  resource: 'resource',
  prompt: 'prompt',
  list: 'list',
  request: 'method',
  http: 'http',
  run: 'run',
} as const satisfies Record<string, TestKey>;

export type TestType = keyof typeof TARGET_KEYS;

export const TEST_TYPES = Object.keys(TARGET_KEYS) as TestType[];

const TYPES_BY_KEY = new Map<TestKey, TestType[]>([
  ...TEST_TYPES.map((type): [TestKey, TestType[]] => [TARGET_KEYS[type], [type]]),
  ['arguments', ['tool', 'prompt']],
  ['params', ['request']],
]);

/** A plain request has no MCP session, and a command has no server. */
const UNFIT_KEYS: Partial<Record<TestType, TestKey[]>> = {
  http: ['notifications', 'client'],
  run: ['server', 'notifications', 'client'],
};

/** The keys that describe the call. Each fits only some types of test, while most other keys fit all. */
export const CALL_KEYS = [...TYPES_BY_KEY.keys()];

export const takesKey = (type: TestType, key: string): boolean =>
  TYPES_BY_KEY.get(key as TestKey)?.includes(type) ?? !UNFIT_KEYS[type]?.includes(key as TestKey);

export const typeOf = (value: JsonObject): TestType | undefined =>
  (value.type as TestType | undefined) ?? TEST_TYPES.find((type) => value[TARGET_KEYS[type]] !== undefined);

const TEST_LISTS = ['beforeAll', 'beforeEach', 'tests', 'afterEach', 'afterAll'];

/** The tests and the steps of a suite, as they were written. */
export const writtenTests = (suite: JsonObject) => TEST_LISTS.flatMap((list) => arrayOr(suite[list]) as JsonObject[]);
