import { VERSION } from '../version.js';
import { runCommand } from './commands/run.js';
import type { CommandName } from './flags.js';
import { type Invocation, parseArguments, salvageArguments } from './parse.js';
import type { Command } from './print-result.js';
import { EXIT, inSession, type Session, writeStderr } from './session.js';
import { WATCHED_RUN } from './watch/protocol.js';

const LOADERS: Record<CommandName, (invocation: Invocation) => Promise<Command>> = {
  run: async ({ flags }) => (flags.watch ? (await import('./watch/watch.js')).watchCommand : runCommand),
  init: async () => (await import('./commands/init.js')).initCommand,
  generate: async () => (await import('./commands/init.js')).generateCommand,
  record: async () => (await import('./commands/record.js')).recordCommand,
  fuzz: async () => (await import('./commands/fuzz.js')).fuzzCommand,
  qa: async () => (await import('./commands/qa.js')).qaCommand,
  query: async () => (await import('./commands/query.js')).queryCommand,
  validate: async () => (await import('./commands/validate.js')).validateCommand,
  contract: async () => (await import('./commands/contract.js')).contractCommand,
  diff: async () => (await import('./commands/contract.js')).diffCommand,
  login: async () => (await import('./commands/login.js')).loginCommand,
  logout: async () => (await import('./commands/login.js')).logoutCommand,
  merge: async () => (await import('./commands/merge.js')).mergeCommand,
};

async function perform(invocation: Invocation, session: Session): Promise<number> {
  const { command, flags, notice } = invocation;
  if (notice) writeStderr(`${notice}\n`);
  if (flags.help || flags.version) {
    if (flags.help) (await import('./help.js')).printHelp(command);
    else session.output.write(`${VERSION}\n`);
    return EXIT.passed;
  }
  if (flags.review) (await import('./review/command.js')).checkReview(flags);
  return (await LOADERS[command](invocation))(invocation, session);
}

void inSession(async (session) => {
  if (process.argv[2] === WATCHED_RUN && process.connected)
    return (await import('./watch/child.js')).runForWatcher(session);
  const argv = process.argv.slice(2);
  let invocation: Invocation | undefined;
  try {
    invocation = parseArguments(argv);
    return await perform(invocation, session);
  } catch (error) {
    await (await import('./failure-reports.js')).reportFailure(error, invocation ?? salvageArguments(argv), session);
    throw error;
  }
});
