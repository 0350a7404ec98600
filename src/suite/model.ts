// A checked suite. Every file format is read into this, and the runner knows no other.

import type { Budget, Limits } from '../budget/budget.js';
import type { HttpSpec, Identity, PlainRequest, ProcessSpec, Request, ServerSpec } from '../connection/model.js';
import type { ListKind } from '../connection/pages.js';
import type { Expectation } from '../expect/tree.js';
import type { ErrorKind } from '../expect/views.js';
import type { SourceLocation } from '../files/source.js';
import type { Selector } from '../json/path.js';
import type { Variables } from '../json/template.js';
import type { Json, JsonObject } from '../json/value.js';
import type { Matchers, Setup } from '../matchers/types.js';
import type { Problem } from '../problem.js';
import type { TestResult } from '../results.js';
import type { SnapshotSettings, SnapshotSpec } from '../snapshot/spec.js';
import type { Pattern } from '../text/regex.js';
import type { WorldChecks, WorldSpec } from '../world/world.js';

export const DEFAULT_TIMEOUT = 30_000;

/** The variable that counts the calls of a test with `iterations`. */
export const ITERATION = 'iteration';

export type ServerCall =
  | { kind: 'tool'; params: JsonObject }
  | { kind: 'list'; list: ListKind }
  /** What the server said of itself at the opening. Nothing is sent. */
  | { kind: 'server' }
  | { kind: 'http'; http: PlainRequest }
  | { kind: 'resource' | 'prompt'; request: Request }
  /** Any request. Its result is not checked against the protocol. */
  | { kind: 'request'; request: Request }
  /** Sent with its own id, and `expect` sees the whole response. */
  | { kind: 'message'; message: JsonObject };

/** A list of words runs with no shell, and a string in the system's. */
export type CommandCall = { kind: 'run'; command: string[] | string };

export type Call = ServerCall | CommandCall;

/** Tool calls that one test makes in turn. The first that goes wrong fails the test. */
export interface Sequence {
  /** `label` starts the message of a failure. */
  calls: { call: ServerCall; label: string; location: SourceLocation }[];
  /** What to do when the server does not list all of the tools. */
  toolsAdvice: string;
}

export interface ScriptedAnswer {
  expect?: Expectation;
  reply: JsonObject;
  /** The form's defaults stand in for the fields that the reply leaves out. */
  usesDefaults?: boolean;
}

export interface ClientScript {
  elicitation?: ScriptedAnswer[];
  sampling?: ScriptedAnswer[];
  roots?: Json[];
}

export type Capture = { name: string } & ({ selector: Selector } | { pattern: Pattern });

/** The part of a test that may use variables. */
export interface Plan {
  call: Call;
  /** It is made in place of `call`, which is its last call. */
  sequence?: Sequence;
  /** A function compiles it when the test runs, so that a large suite need not hold every tree. */
  expect?: Expectation | (() => Expectation);
  /** With `unjudged`, an error reply neither passes nor fails by itself: `expect` decides. */
  expectError?: ErrorKind | 'either' | 'unjudged';
  /** For advice, when the suite's format spells it otherwise than `"expectError": true`. */
  howToExpectError?: string;
  stderr?: Expectation;
  notifications?: Expectation;
  client?: ClientScript;
  captures?: Capture[];
  world?: WorldChecks;
}

/** A client with a connection of its own. */
export interface Caller {
  name: string;
  /** In lower case. They may still hold variables. */
  headers: Record<string, string>;
  /** The server's headers that it does not send: those that it sets, and those that it removes. */
  replacedHeaders: string[];
  /** `null` removes the server's. */
  auth?: HttpSpec['auth'] | null;
  identity: Identity;
  variables: JsonObject;
}

/** The server of a test that does not run on the suite's. */
export interface OwnServer {
  /** The suite's, with the test's changes. It may still hold variables, but none of a row. */
  spec: ServerSpec;
  /** In place of each of the suite's revisions. */
  revision?: string;
  /** The variables that the test sets, and `setup` therefore does not. */
  envNames: string[];
  /** It has its own command or URL, and so is not the suite's server with other settings. */
  isAnother?: boolean;
  /** The test passes when it exits with an error before it is ready. No call is made. */
  mustRefuse: boolean;
}

export interface Test {
  name: string;
  /** Without one, it uses the plain connection. */
  caller?: Caller;
  /** With a list in `as`: this test as each further caller, who makes the call at the same moment. */
  partners?: Test[];
  location: SourceLocation;
  plan: Plan;
  /** Set when the plan needs values that come only as the suite runs. Throws an InputError. */
  replan?(variables: Variables): Plan;
  /** It uses `{{iteration}}`, so each call has a plan of its own. */
  countsCalls?: boolean;
  /** The earlier tests or steps whose captures it uses, by the variable's name. */
  needs?: Map<string, Test>;
  server?: OwnServer;
  timeout: number;
  validateOutput: boolean;
  /** A reply that holds a known secret gets no warning. */
  allowSecrets?: boolean;
  snapshot?: SnapshotSpec;
  budget?: Budget;
  retry?: { attempts: number; delay: number };
  tags: readonly string[];
  /** The reason, which may be empty. */
  skip?: string;
  only: boolean;
}

/** A step of a Markdown spec that has no block, and so needs judgement. */
export interface ProseStep {
  name: string;
  /** From 1 through the file, counting the steps with blocks too. */
  number: number;
  line: number;
  /** Its Markdown, with its sub-points. */
  text: string;
}

export interface Judgement {
  results: TestResult[];
  warnings: string[];
}

/** A server, and what must stand before it starts. */
export interface Surroundings {
  /** It may still hold variables. A suite of only `run` tests has neither a process nor a URL here. */
  server: ServerSpec;
  matchers: Matchers;
  setup?: { run: Setup; file: string; location: SourceLocation };
  variables: Variables;
  world?: WorldSpec;
  /** Whom a command with no suite connects as. In a suite, each test has its own. */
  caller?: Caller;
  /** Under `--fake-apis`, it has the last word on the server's environment and arguments. */
  disguise?(process: ProcessSpec, http: HttpSpec | undefined): ProcessSpec;
}

export interface Suite extends Surroundings {
  name: string;
  /** Absolute. */
  file: string;
  /** The suite runs once for each protocol revision. `undefined` lets the server choose. */
  revisions: (string | undefined)[];
  /** Suites with this set, and with equal servers, run in turn on one process. */
  sharesServer?: boolean;
  /** `--filter` ignores case, and a match in the suite's name selects all of its tests. */
  filtersLoosely?: boolean;
  /** Set when some test or step runs as a caller. */
  callers?: Caller[];
  /** Each test gets a new world and a new server. */
  isIsolated?: boolean;
  snapshots: SnapshotSettings;
  limits: { values: Limits; location: SourceLocation };
  beforeAll: Test[];
  beforeEach: Test[];
  tests: Test[];
  afterEach: Test[];
  afterAll: Test[];
  /** Only a Markdown spec has these. */
  prose?: ProseStep[];
  /** Without it, `prose` is skipped. */
  askAgent?(steps: ProseStep[]): Promise<Judgement>;
  warnings: Problem[];
  /** The other files that it was read from: the config, matchers, setup, fixtures. One may be a folder. */
  inputs: string[];
}

/** Whether it can run for a caller who is refused an MCP session. */
export const needsNoSession = ({ call, expectError }: Plan): boolean => call.kind === 'http' || expectError === 'http';

export const isRepeated = ({ budget }: Test): boolean => Number(budget?.iterations) > 1;

/** Whether `--against` can time it on two servers. */
export const isComparable = (test: Test): boolean => isRepeated(test) && test.plan.call.kind !== 'run';

export const stepsOf = ({ beforeAll, beforeEach, afterEach, afterAll }: Suite): Test[] => [
  ...beforeAll,
  ...beforeEach,
  ...afterEach,
  ...afterAll,
];
