import { connect } from '../connection/connect.js';
import type { Connection } from '../connection/connection.js';
import { type ConnectOptions, ServerFailure, type ServerSpec } from '../connection/model.js';
import { toJson } from '../json/stringify.js';
import { jsonText } from '../report/json.js';
import { paletteFor } from '../report/palette.js';
import { renderProblems } from '../report/problems.js';
import { defuse } from '../report/reporter.js';
import { type LoadOptions, loadServer } from '../suite/load.js';
import { onFirstRevision } from '../suite/server.js';
import { DURATION_FORMS, parseDuration } from '../text/quantity.js';
import { type Invocation, usageError } from './parse.js';
import { debugLine, EXIT, type Session, writeStderr } from './session.js';

function readHeader(header: string, { secrets }: Session): [string, string] {
  const [, name, value] = /^([^:]+):\s*(.*)$/s.exec(header) ?? [];
  if (name === undefined || value === undefined)
    throw usageError('--header needs a name and a value.', 'Write it as --header "Authorization: Bearer …".');
  // The shell may have taken it from the environment. A short one, such as a language, is no secret.
  if (value.length >= 8) secrets.add(value);
  return [name.trim(), value];
}

export function loadOptionsOf({ flags, server }: Invocation, session: Session): LoadOptions {
  const { config, dialect, url, header, protocolVersion } = flags;
  const headers = header && Object.fromEntries(header.map((each) => readHeader(each, session)));
  // Now, as a load error may quote them before the server is read.
  session.secrets.addFromArguments(server ?? []);
  session.secrets.addFromText(url ?? '');
  return {
    secrets: session.secrets,
    config,
    dialect,
    override: { command: server, url, headers, protocolVersion: protocolVersion && [...new Set(protocolVersion)] },
  };
}

export function timeoutOf({ flags: { timeout } }: Invocation, fallback: number): number {
  const ms = timeout === undefined ? fallback : parseDuration(timeout);
  if (!ms) throw usageError(`--timeout must be a duration above 0, not "${timeout}".`, DURATION_FORMS);
  return ms;
}

/** The server of the config and the command line, on the first of its revisions. */
export async function serverOf(invocation: Invocation, session: Session): Promise<ServerSpec> {
  return onFirstRevision(await loadServer(loadOptionsOf(invocation, session)));
}

export function connectOptionsOf({ flags }: Invocation, { secrets, signal }: Session): ConnectOptions {
  return {
    secrets,
    signal,
    debug: flags.debug && debugLine,
    warn: ({ message }) => debugLine(`warning ${secrets.maskShown(message)}`),
  };
}

/** Throws a ServerFailure. */
export async function withConnection<Result>(
  spec: ServerSpec,
  options: ConnectOptions,
  work: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  const connection = await connect(spec, options);
  try {
    return await work(connection);
  } finally {
    await connection.close();
  }
}

/** Elsewhere a reply is printed as it is, since it may be piped on. */
const defuseOnGitHub = (text: string) => (process.env.GITHUB_ACTIONS ? defuse(text) : text);

/** Writes the outcome of a command: the value with --json, or else the text. */
export function answer({ flags }: Invocation, { output, secrets }: Session, value: unknown, text: () => string): void {
  output.write(
    flags.json
      ? jsonText(secrets.maskValue(toJson(value) ?? null, secrets.maskShown))
      : defuseOnGitHub(secrets.maskShown(text())),
  );
}

/** A command whose server fails it, rather than its input, exits with 1. */
export const failingOnFault =
  (command: (invocation: Invocation, session: Session) => Promise<number>) =>
  async (invocation: Invocation, session: Session) => {
    try {
      return await command(invocation, session);
    } catch (error) {
      if (!(error instanceof ServerFailure)) throw error;
      const { message, mend } = error.fault;
      const said = error.stderr.trim() && `The server's recent stderr:\n${error.stderr.trimEnd().replace(/^/gm, '│ ')}`;
      writeStderr(
        session.secrets.maskShown(
          renderProblems([{ message, mend: [mend, said].filter(Boolean).join('\n') }], paletteFor(process.stderr)),
        ),
      );
      answer(invocation, session, { success: false, error: { message, mend, stderr: error.stderr } }, () => '');
      return EXIT.failed;
    }
  };
