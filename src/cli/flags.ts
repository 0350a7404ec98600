// Every command and flag, once. Parsing and --help come from here, and a test holds docs/reference/cli.md to it.
import { AGAINST_MARGIN_PERCENT, DEFAULT_MARGIN_PERCENT } from '../budget/baseline.js';
import { DIALECTS } from '../suite/dialects/detect.js';

export interface Flag {
  help: string;
  short?: string;
  /** The name of its value. Without one it is a switch. */
  takes?: string;
  /** The value may be left out, and so can only follow a "=". */
  isOptional?: true;
  repeats?: true;
  number?: { least: number; most?: number; isWhole?: true };
  choices?: readonly string[];
}

const COUNT = { least: 1, isWhole: true } as const;

export const FLAGS = {
  config: { short: 'c', takes: 'file', help: 'Use this config instead of the nearest mcp-jest.config.json' },
  url: { takes: 'url', help: 'Reach the server over HTTP here' },
  header: { takes: 'name:value', repeats: true, help: 'Send this HTTP header; repeatable' },
  login: { help: 'Use the tokens that mcp-jest login stored for the server' },
  protocolVersion: { takes: 'revision', repeats: true, help: 'Pin the protocol revision; repeatable for a run' },
  debug: { short: 'd', help: "Show the wire and the server's stderr, on stderr" },
  json: { short: 'j', help: 'Write JSON, and nothing else, on stdout' },

  filter: { short: 'f', takes: 'text', help: 'Run tests whose names contain this text or match this /regex/' },
  tag: { takes: 'tag', repeats: true, help: 'Run tests with this tag; repeatable' },
  failed: { help: 'Run the tests that failed last time' },
  shard: { takes: 'index/count', help: 'Run one share of the suites, such as 2/4' },
  list: { help: 'Print the selected tests, and run nothing' },
  syntaxOnly: { help: 'Load and check the suites, and start nothing' },
  dialect: { takes: 'name', choices: DIALECTS, help: `Read suites as ${DIALECTS.join(', ')}` },
  watch: { short: 'w', help: 'Run again what a change to a file affects' },
  updateSnapshots: {
    short: 'u',
    takes: 'name',
    isOptional: true,
    repeats: true,
    help: 'Rewrite the snapshots that differ, or only the named one',
  },
  accept: { takes: 'path', repeats: true, help: 'Store the snapshot changes at or below this path; repeatable' },
  review: { help: 'Show each snapshot change, and ask whether to store it' },
  ci: { help: 'Write no snapshot and refuse "only"; the default when CI is set' },
  bail: { help: 'Stop at the first failure' },
  strict: { help: 'Fail on warnings too' },
  jobs: {
    takes: 'count',
    number: COUNT,
    help: 'Run this many suites or isolated tests at once; by default one for each core',
  },

  keepWorkspace: { help: 'Keep each workspace afterwards, and print where it is' },
  recordUpstreams: { help: 'Pass requests that no route matches to the real service, and save them' },
  against: {
    takes: 'folder|url',
    help: 'Fail repeated tests that are slower than in this other checkout, or at this URL',
  },
  budgetScale: { takes: 'factor', number: { least: 0.001 }, help: 'Multiply time budgets, for a slow machine' },
  saveBaseline: { takes: 'file', help: 'Keep the samples of repeated tests in this file' },
  baseline: { takes: 'file', help: 'Fail repeated tests that are slower than in this file' },
  baselineMargin: {
    takes: 'percent',
    number: { least: 0 },
    help: `How much slower is allowed; ${AGAINST_MARGIN_PERCENT} with --against, ${DEFAULT_MARGIN_PERCENT} with --baseline`,
  },
  coverage: { help: 'List the tools, resources and prompts that no test called' },
  coverageThreshold: { takes: 'percent', number: { least: 0, most: 100 }, help: 'Fail when coverage is below this' },

  strength: { help: 'List the wrong replies that passing tests would not notice' },
  strengthThreshold: { takes: 'percent', number: { least: 0, most: 100 }, help: 'Fail when strength is below this' },
  reporter: {
    takes: 'name[=file]',
    repeats: true,
    help: 'default, json, junit, github, markdown, html, tap or a module; repeatable',
  },
  verbose: { short: 'v', help: 'Also show the request and reply of a failure, and every budget' },
  timing: { short: 't', help: 'Also show start-up and suite times, and budgets that passed' },
  quiet: { short: 'q', help: 'Show only failures and the summary' },
  errorsOnly: { help: 'Show only failures, warnings and the summary' },
  groupErrors: { help: 'Explain tests that failed in the same way once' },
  concise: { help: 'Leave out diffs and stderr' },
  maxErrors: { takes: 'count', number: COUNT, help: 'Show at most this many differences for a test' },
  noAnalysis: { help: 'Leave out advice on what to do next' },

  output: { short: 'o', takes: 'file', help: 'Write to this file' },
  agent: { takes: 'command', help: 'Have this shell command judge the steps that have no mcp-jest block' },
  fakeApis: { help: 'Make up credentials, and the replies of each API that the server calls' },
  allTools: { help: 'Also call tools that are not marked read-only' },
  tool: { takes: 'name', repeats: true, help: 'Call only this tool, read-only or not; repeatable, and takes *' },
  runs: {
    takes: 'count',
    number: { least: 0, most: 1_000_000, isWhole: true },
    help: 'Random inputs for each tool; 100 by default',
  },
  seed: {
    takes: 'number',
    number: { least: 0, isWhole: true },
    help: 'Make the same inputs as the run that printed this',
  },
  timeout: { takes: 'duration', help: 'How long to wait for each call' },
  method: { takes: 'method', help: 'Send this request instead of calling a tool' },
  params: { takes: 'json', help: 'The params of --method' },
  asTest: { help: 'Print the call as a test to paste into a suite' },
  ignore: { takes: 'id', repeats: true, help: 'Turn off this kind of finding; repeatable' },
  client: { takes: 'name', repeats: true, help: "Make this client's rules errors, or those of all; repeatable" },
  maxTokens: { takes: 'count', number: COUNT, help: 'Warn when the tool list costs more; 10000 by default' },

  scope: { takes: 'scopes', help: 'Ask for these, separated by spaces; by default those that the server names' },
  clientId: { takes: 'id', help: 'Use this registered client instead of registering one' },
  clientSecret: { takes: 'secret', help: "That client's secret; or set MCP_JEST_CLIENT_SECRET" },
  clientMetadataUrl: { takes: 'url', help: 'Use the client that this document describes, if the server allows it' },
  port: {
    takes: 'number',
    number: { least: 1, most: 65_535, isWhole: true },
    help: 'Await the redirect on this port; by default any free one',
  },
  redirectHost: {
    takes: 'host',
    choices: ['127.0.0.1', 'localhost'],
    help: "The redirect's host: 127.0.0.1 (the default) or localhost",
  },
  noBrowser: { help: 'Only print the URL' },

  version: { help: 'Print the version' },
  help: { short: 'h', help: 'Print this help' },
} as const satisfies Record<string, Flag>;

export type FlagName = keyof typeof FLAGS;

type ValueOf<Each> = Each extends { isOptional: true }
  ? (string | true)[]
  : Each extends { repeats: true }
    ? string[]
    : Each extends { number: object }
      ? number
      : Each extends { choices: readonly (infer Choice)[] }
        ? Choice
        : Each extends { takes: string }
          ? string
          : true;

export type Flags = { [Name in FlagName]?: ValueOf<(typeof FLAGS)[Name]> };

const names = (list: string) => list.split(' ') as FlagName[];

const SERVER = 'config url header login protocolVersion debug json';
const AEGIS = 'errorsOnly groupErrors concise maxErrors noAnalysis';
const OUTPUT = `reporter verbose timing quiet ${AEGIS}`;

/** The flags of a run by purpose, in the order of --help. */
export const FLAG_GROUPS: [title: string, flags: FlagName[]][] = [
  ['Choosing tests', names('filter tag failed shard list syntaxOnly dialect')],
  ['Running', names('watch bail strict ci jobs timeout')],
  ['Snapshots, workspaces and recordings', names('updateSnapshots accept review keepWorkspace recordUpstreams')],
  ['The server', names('config url header login protocolVersion debug')],
  ['Budgets', names('against budgetScale saveBaseline baseline baselineMargin')],
  ['How good the tests are', names('coverage coverageThreshold strength strengthThreshold')],
  ['Output', names('reporter json verbose timing quiet version help')],
  ['For scripts written for MCP Aegis', names(AEGIS)],
];

export const COMMANDS = {
  run: {
    usage: '[...suites]',
    help: 'Run suites: files, folders or globs; by default all *.mcp.json, .yaml and .yml',
    flags: FLAG_GROUPS.flatMap(([, flags]) => flags),
  },
  init: {
    usage: 'init',
    help: 'Write a config and a first suite for a server',
    flags: names(`output allTools tool fakeApis recordUpstreams timeout ${SERVER}`),
  },
  generate: {
    usage: 'generate [...suites]',
    help: 'Retry skipped tests, and write a suite for what is not covered',
    flags: names(`output allTools tool fakeApis recordUpstreams timeout ${SERVER}`),
  },
  record: {
    usage: 'record',
    help: 'Stand between a client and the server, and write its calls as a suite',
    flags: names('output config url header login debug'),
  },
  fuzz: {
    usage: 'fuzz',
    help: 'Look for inputs that break a tool',
    flags: names(`output allTools tool runs seed timeout strict ${SERVER}`),
  },
  qa: {
    usage: 'qa [...specs]',
    help: 'Run specs written in Markdown; by default each QA.md and spec/features/*.md',
    flags: names(
      `agent timeout output filter tag list syntaxOnly updateSnapshots accept review ci bail strict jobs keepWorkspace recordUpstreams budgetScale ${SERVER} ${OUTPUT}`,
    ),
  },
  query: {
    usage: 'query [tool] [arguments]',
    help: 'List what the server offers, or make one call',
    flags: names(`method params asTest timeout ${SERVER}`),
  },
  validate: {
    usage: 'validate',
    help: 'Check the server against the specification',
    flags: names(`strict ignore client maxTokens timeout verbose reporter ${SERVER}`),
  },
  contract: {
    usage: 'contract',
    help: "Save the server's tools, resources, templates and prompts",
    flags: names(`output ${SERVER}`),
  },
  diff: {
    usage: 'diff <old> [new]',
    help: 'Compare a contract, checkout or URL with the server, or two contracts',
    flags: names(`strict ignore verbose reporter ${SERVER}`),
  },
  login: {
    usage: 'login',
    help: 'Sign in to a server through a browser, and store the tokens',
    flags: names(
      'scope clientId clientSecret clientMetadataUrl port redirectHost noBrowser timeout config url header json',
    ),
  },
  logout: {
    usage: 'logout',
    help: "Remove and revoke a server's stored tokens",
    flags: names('timeout config url json'),
  },
  merge: {
    usage: 'merge <...reports>',
    help: 'Join the JSON reports of shards',
    flags: names(`json coverageThreshold strengthThreshold ${OUTPUT}`),
  },
};

export type CommandName = keyof typeof COMMANDS;

/** Where a flag means something else than its own help says. */
export const SPECIAL_HELP: Partial<Record<CommandName, Partial<Record<FlagName, string>>>> = {
  run: { timeout: 'Replace the timeout of every test, step and start-up' },
  qa: {
    timeout: 'How long the agent may take for each file',
    output: "Keep the agent's calls as suites in this folder",
  },
  validate: { verbose: 'Show every finding, with its source' },
  diff: {
    strict: 'Fail on changes that cannot be judged too',
    ignore: 'Accept this change; repeatable',
    verbose: 'List every place of a repeated change',
  },
  login: { timeout: 'How long to wait for you to sign in' },
  logout: { timeout: 'How long to wait for the authorization server' },
};

export const longName = (name: string): string => `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** As help shows it: `-f, --filter <text>`. */
export function spelling(name: FlagName): string {
  const { short, takes, isOptional }: Flag = FLAGS[name];
  const flag = short ? `-${short}, ${longName(name)}` : longName(name);
  if (takes === undefined) return flag;
  return isOptional ? `${flag}[=${takes}]` : `${flag} <${takes}>`;
}
