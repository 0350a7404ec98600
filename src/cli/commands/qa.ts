import { resolve } from 'node:path';
import { askAgent } from '../../qa/ask.js';
import type { RecordCommand } from '../../qa/handover.js';
import { documentsFor } from '../../qa/instructions.js';
import { type LoadedSpec, type LoadOptions, loadSpecs, SPEC_CONFIG_VARIABLE } from '../../suite/load.js';
import { findSpecs } from '../../suite/markdown/find.js';
import type { Suite } from '../../suite/model.js';
import { type Invocation, usageError } from '../parse.js';
import { runFiles } from '../run-files.js';
import { timeoutOf } from '../server-flags.js';
import type { Session } from '../session.js';
import { keeperFor } from '../writing/qa-output.js';

const AGENT_TIMEOUT = 10 * 60_000;

/** `record` reads the spec as its config, and so finds the same server and world as the blocks do. */
function recordCommandFor(spec: string, { flags, server }: Invocation): RecordCommand {
  const { config, url, header = [], login } = flags;
  return {
    program: resolve(process.argv[1] ?? ''),
    args: [
      ...['--config', spec],
      ...(url ? ['--url', url] : []),
      ...header.map((each) => `--header=${each}`),
      ...(login ? ['--login'] : []),
      ...(server ? ['--', ...server] : []),
    ],
    env: { ...process.env, [SPEC_CONFIG_VARIABLE]: config && resolve(config) },
  };
}

export async function qaCommand(invocation: Invocation, session: Session): Promise<number> {
  const { agent: command, output } = invocation.flags;
  const { secrets, signal } = session;
  if (output !== undefined && command === undefined)
    throw usageError(
      "--output keeps an agent's calls, so it does nothing without --agent.",
      'Add that, or remove this.',
    );
  const timeout = timeoutOf(invocation, AGENT_TIMEOUT);
  secrets.addFromText(command ?? '');

  function withAgent(spec: LoadedSpec): Suite {
    const { suite } = spec;
    const { file, prose } = suite;
    if (command === undefined || !prose?.length) return suite;
    const documents = documentsFor(file);
    const record = recordCommandFor(file, invocation);
    const keep = output === undefined ? undefined : keeperFor(spec, output, invocation, session);
    suite.askAgent = (steps) => askAgent(steps, { file, documents, command, timeout, record, secrets, signal, keep });
    return suite;
  }
  const load = async (files: string[], options: LoadOptions) =>
    (await loadSpecs(files, options, command !== undefined)).map(withAgent);
  return (await runFiles(findSpecs(invocation.args), invocation, session, undefined, load)).code;
}
