// The command that works when a server needs the network or a key.

import { showsNetworkFailure } from '../../authoring/blame/signs.js';
import { ServerFailure } from '../../connection/model.js';
import { displayPath } from '../../files/read.js';
import { namesSecret } from '../../secrets/names.js';
import type { Surroundings } from '../../suite/model.js';
import { PROGRAM } from '../../text/program.js';
import { commandLine, fileArgument } from '../../text/shell.js';
import type { FlagName } from '../flags.js';
import type { Invocation } from '../parse.js';
import { wordsOf } from '../run-command.js';

const KEPT: FlagName[] = ['allTools', 'tool', 'config', 'timeout', 'protocolVersion'];
const CREDENTIAL = /\b(api[ -]?key|token|credentials?)\b/i;
const MISSING =
  /\b(required?|requires|missing|not (set|found|provided|defined|configured)|must|set|provide|needs?|no)\b|KeyError/i;

/** Only a server that we start can be put behind the proxy. */
const canFake = (invocation: Invocation, { server }: Surroundings) =>
  server.process !== undefined && !('fakeApis' in invocation.flags);

const withFakeApis = (command: string, words: string[]) =>
  `${PROGRAM} ${command} --fake-apis ${commandLine(words)}`.trim();

/** The command that tries skipped tests again. Without --fake-apis, it would call the real API. */
export const generateAgain = ({ flags }: Invocation): string =>
  `${PROGRAM} ${commandLine(['generate', ...wordsOf(flags, ['fakeApis', 'allTools', 'tool', 'config'])])}`;

/** For a suite that has been written, so `init` would refuse to run again. */
export function networkAdvice(file: string, invocation: Invocation, surroundings: Surroundings): string | undefined {
  if (!canFake(invocation, surroundings)) return undefined;
  // A name that the user chose may be one that a search for suites does not find.
  const suites = invocation.flags.output ? [...invocation.args, displayPath(file)].map(fileArgument) : [];
  const words = [...suites, ...wordsOf(invocation.flags, KEPT)];
  return `To test them with made-up replies, run: ${withFakeApis('generate', words)}`;
}

const asksForKey = (line: string) =>
  MISSING.test(line) && (CREDENTIAL.test(line) || (line.match(/\b[A-Z][A-Z\d]*_\w+/g) ?? []).some(namesSecret));

/** Adds advice to the failure of a server that did not start for want of a key or the network. */
export function withStartAdvice(error: unknown, invocation: Invocation, surroundings: Surroundings): unknown {
  if (!(error instanceof ServerFailure) || !canFake(invocation, surroundings)) return error;
  const { fault, stderr } = error;
  const wantsKey = stderr.split('\n').some(asksForKey);
  if (!wantsKey && !showsNetworkFailure(stderr)) return error;
  const { command, args, flags, server } = invocation;
  const words = [
    ...args.map(fileArgument),
    ...wordsOf(flags, [...KEPT, 'output']),
    ...(server ? ['--', ...server] : []),
  ];
  const mend = `It seems to need ${wantsKey ? 'a key' : 'the network'}. To test it with made-up keys and replies, run: ${withFakeApis(command, words)}`;
  return new ServerFailure({ ...fault, mend }, stderr);
}
