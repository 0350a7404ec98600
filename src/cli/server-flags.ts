import { withoutRepeats } from '../connection/warnings.js';
import { explanation } from '../report/wording.js';
import type { StandaloneOptions } from '../run/standalone.js';
import { type LoadOptions, loadServer } from '../suite/load.js';
import type { Surroundings } from '../suite/model.js';
import { DURATION_FORMS, parseDuration } from '../text/quantity.js';
import type { Flags } from './flags.js';
import { type Invocation, usageError } from './parse.js';
import { debugLine, type Session, writeStderr } from './session.js';

/** A shorter header value, such as a language, is not treated as a secret. */
const SHORTEST_SECRET_HEADER = 8;

/** The name and value of each --header. Throws an InputError. */
export function headersOf({ header }: Flags): [name: string, value: string][] | undefined {
  return header?.map((text) => {
    const [, name, value] = /^([^:]+):\s*(.*)$/s.exec(text) ?? [];
    if (name === undefined || value === undefined)
      throw usageError('--header needs a name and a value.', 'Write it as --header "Authorization: Bearer …".');
    return [name.trim(), value];
  });
}

export function loadOptionsOf({ flags, server }: Invocation, session: Session): LoadOptions {
  const { config, dialect, url, protocolVersion } = flags;
  const pairs = headersOf(flags);
  const headers = pairs && Object.fromEntries(pairs);
  // Secrets are learnt before anything is loaded, because a load error may quote them.
  for (const [, value] of pairs ?? []) if (value.length >= SHORTEST_SECRET_HEADER) session.secrets.add(value);
  session.secrets.addFromArguments(server ?? []);
  session.secrets.addFromText(url ?? '');
  return {
    secrets: session.secrets,
    config,
    dialect,
    override: {
      command: server,
      makesUpCredentials: flags.fakeApis,
      url,
      headers,
      auth: flags.login && 'login',
      protocolVersion: protocolVersion && [...new Set(protocolVersion)],
    },
  };
}

export function timeoutOf({ flags: { timeout } }: Invocation, fallback: number): number {
  const ms = timeout === undefined ? fallback : parseDuration(timeout);
  if (!ms) throw usageError(`--timeout must be a duration above 0, not "${timeout}".`, DURATION_FORMS);
  return ms;
}

/** The server of the config and the command line, with the config's `setup` and world. */
export const serverOf = (invocation: Invocation, session: Session): Promise<Surroundings> =>
  loadServer(loadOptionsOf(invocation, session));

export function connectOptionsOf({ flags }: Invocation, { secrets, signal }: Session): StandaloneOptions {
  return {
    secrets,
    signal,
    debug: flags.debug && debugLine,
    // A command may start the server several times, and the server then says the same each time.
    warn: withoutRepeats(
      ({ message }) => message,
      ({ message }) => debugLine(`warning ${secrets.maskShown(message)}`),
    ),
    onFailure(failure) {
      const text = explanation({ name: '', status: 'failed', durationMs: 0, failures: [failure] });
      writeStderr(`warning ${secrets.maskShown(text)}\n`);
    },
  };
}
