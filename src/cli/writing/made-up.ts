// The made-up credentials of `--fake-apis` on the command line, and what is said of them afterwards.
import type { FakeApis } from '../../authoring/fake/fake-apis.js';
import { Disguise } from '../../authoring/fake/variables/disguise.js';
import { child, isString } from '../../json/value.js';
import { someOf } from '../../text/words.js';
import type { Invocation } from '../parse.js';
import { headersOf } from '../server-flags.js';
import type { Session } from '../session.js';

const MOST_NAMED = 8;

/** The server's command with made-up credentials, as it is then both started and written. */
export function withMadeUpArguments(invocation: Invocation, { secrets }: Session): Invocation {
  const { flags, server: [program, ...args] = [] } = invocation;
  if (!flags.fakeApis || program === undefined) return invocation;
  secrets.addFromArguments(args);
  const login = { url: flags.url, headers: Object.fromEntries(headersOf(flags) ?? []) };
  return { ...invocation, server: [program, ...new Disguise(process.env, process.cwd(), login).words(args)] };
}

/** For --json. */
export const madeUpBy = ({ variables, upstreams }: FakeApis) => ({
  variables: [...variables.needed.keys()].sort(),
  hosts: Object.values(upstreams)
    .map((upstream) => child(upstream, 'url'))
    .filter(isString),
});

export function describeMadeUp(fakeApis: FakeApis | undefined): string[] {
  if (!fakeApis) return [];
  const { variables, hosts } = madeUpBy(fakeApis);
  return [
    ...[...fakeApis.editedFiles].map((file) => `Added the made-up hosts and variables to ${file}.`),
    variables.length > 0 && `These variables have made-up values: ${someOf(variables, MOST_NAMED)}.`,
    hosts.length > 0 && `These hosts were faked: ${someOf(hosts, MOST_NAMED)}.`,
    hosts.length > 0 && 'Their replies are made up, so the real API may answer differently.',
    'Not faked: a database, a service on this machine, and keys that the server reads from a file of its own.',
  ].filter((line) => line !== false);
}
