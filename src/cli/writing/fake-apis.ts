// What `--fake-apis` needs from the command line.

import { FakeApis } from '../../authoring/fake/fake-apis.js';
import type { Surroundings } from '../../suite/model.js';
import { printable } from '../../text/printable.js';
import { PROGRAM } from '../../text/program.js';
import { usageError } from '../parse.js';
import type { Session } from '../session.js';

/** Throws an InputError. */
export function fakeApisFor({ server, world }: Surroundings, { output, secrets }: Session): FakeApis {
  if (!server.process)
    throw usageError(
      '--fake-apis needs a server that mcp-jest starts, to put it behind the proxy.',
      `Name its command, as in: ${PROGRAM} init --fake-apis -- node server.js`,
    );
  let calls = 0;
  return new FakeApis(world?.upstreams.map(({ name }) => name) ?? [], (name) => {
    const status = `Call ${++calls}: ${printable(secrets.mask(name))}`;
    output.showStatus(() => status);
  });
}
