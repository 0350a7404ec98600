import { existsSync } from 'node:fs';
import { isHttpsUrl } from '@modelcontextprotocol/sdk/client/auth.js';
import { oauthReason, showUrl } from '../../connection/http/faults.js';
import { openBrowser } from '../../connection/login/browser.js';
import { type LoginOptions, logIn } from '../../connection/login/log-in.js';
import { revoke } from '../../connection/login/revoke.js';
import { type Login, loginFile, readLogin, removeLogin, withLoginLock } from '../../connection/login/store.js';
import type { HttpSpec } from '../../connection/model.js';
import { addClientSecret } from '../../connection/oauth/client.js';
import { giveUpAt } from '../../deadline.js';
import { messageOf, unlessBadInput } from '../../problem.js';
import { isHttpUrl } from '../../text/http.js';
import { printable } from '../../text/printable.js';
import { PROGRAM } from '../../text/program.js';
import type { Flags } from '../flags.js';
import { type Invocation, usageError } from '../parse.js';
import { type Command, catchServerFailure, printResult } from '../print-result.js';
import { serverOf, timeoutOf } from '../server-flags.js';
import { EXIT, type Session, writeStderr } from '../session.js';

const LOGIN_MS = 300_000;
const REVOKE_MS = 10_000;

async function httpServerOf(invocation: Invocation, session: Session): Promise<HttpSpec> {
  const { http } = (await serverOf(invocation, session)).server;
  if (http && isHttpUrl(http.url) && !http.url.includes('{{')) return http;
  const { command } = invocation;
  throw usageError(
    `${command} needs a server with a fixed URL.`,
    `Name it: ${PROGRAM} ${command} --url https://shop.example/mcp`,
  );
}

/** A damaged login must not stand in the way of replacing or removing it. */
function readableLogin(url: string, { secrets }: Session): Login | undefined {
  return unlessBadInput(() => readLogin(url, secrets));
}

function registrationOf(
  flags: Flags,
  last?: Login,
): Pick<LoginOptions, 'client' | 'clientMetadataUrl' | 'host' | 'port'> {
  const { clientId, clientSecret = process.env.MCP_JEST_CLIENT_SECRET || undefined, clientMetadataUrl, port } = flags;
  const host = flags.redirectHost;
  if (flags.clientSecret && !clientId) throw usageError('--client-secret needs --client-id.', 'Give both.');
  if (clientId && clientMetadataUrl)
    throw usageError('--client-id and --client-metadata-url both name the client.', 'Give one of them.');
  if (clientMetadataUrl && !isHttpsUrl(clientMetadataUrl))
    throw usageError(
      '--client-metadata-url must be an https URL with a path.',
      'Write it as https://app.example/client.json.',
    );
  if (clientId) return { client: { client_id: clientId, client_secret: clientSecret }, host, port };
  if (clientMetadataUrl || !last?.given) return { clientMetadataUrl, host, port };
  // The client is marked with its issuer, so it is shown to no other.
  return { client: last.client, host: host ?? last.given.host, port: port ?? last.given.port };
}

const tell = ({ secrets }: Session, line: string) => writeStderr(`${printable(secrets.mask(line))}\n`);

export const loginCommand = catchServerFailure(async (invocation, session) => {
  const { flags } = invocation;
  const { secrets, signal } = session;
  const timeout = timeoutOf(invocation, LOGIN_MS);
  const spec = await httpServerOf(invocation, session);
  const registration = registrationOf(flags, readableLogin(spec.url, session));
  if (registration.client) addClientSecret(registration.client, secrets);
  const server = showUrl(spec.url);
  const { scope, refreshToken } = await logIn(spec, {
    ...registration,
    secrets,
    signal,
    timeout,
    scope: flags.scope,
    onUrl(url) {
      // A masked URL would not work. It holds no token and no client secret.
      writeStderr(`To log in, open this URL in a browser:\n\n  ${printable(url)}\n\n`);
      if (!flags.noBrowser) openBrowser(url, (error) => tell(session, `No browser was opened (${messageOf(error)}).`));
    },
    onWarning: (message) => tell(session, `warning ${message}`),
  });
  const file = loginFile(spec.url);
  const lines = [
    `Logged in to ${server}${scope ? ` with the scope "${scope}"` : ''}.`,
    `The tokens are in ${file}.`,
    ...(refreshToken ? [] : ['The server gave no refresh token, so log in again when this login expires.']),
    'To use the login, put "auth": "login" in "server", or give a command --login.',
  ];
  const result = { version: 1, success: true, server, scope, file };
  printResult(invocation, session, result, () => `${lines.map(printable).join('\n')}\n`);
  return EXIT.passed;
});

export const logoutCommand: Command = async (invocation, session) => {
  const timeout = timeoutOf(invocation, REVOKE_MS);
  const { url } = await httpServerOf(invocation, session);
  const removed = existsSync(loginFile(url));
  const take = () => {
    const stored = readableLogin(url, session);
    removeLogin(url);
    return stored;
  };
  const login = removed ? await withLoginLock(url, take) : undefined;
  const revocation = login ? revoke(login, session.signal) : Promise.resolve(false);
  const revoked = await giveUpAt(performance.now() + timeout, revocation).catch((error) => {
    const reason = oauthReason(error) || 'no answer in time';
    tell(session, `warning The tokens are removed here, but the authorization server did not revoke them (${reason}).`);
    return false;
  });
  const server = showUrl(url);
  const text = removed ? `Logged out of ${server}.\n` : `You were not logged in to ${server}.\n`;
  printResult(invocation, session, { version: 1, success: true, server, removed, revoked }, () => text);
  return EXIT.passed;
};
