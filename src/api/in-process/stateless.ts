// A server of the SDK's second generation speaks the stateless revision only when that SDK's own entry serves it.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type { InProcessServer } from '../server-config.js';
import type { ServerEnd } from './transport.js';

const PACKAGE = '@modelcontextprotocol/server';

type Class = abstract new (...args: never[]) => unknown;
type Serve = (factory: () => InProcessServer, options: { transport: ServerEnd }) => Pick<InProcessServer, 'close'>;

const LOADERS: ((name: string) => unknown)[] = [
  (name) => import(name),
  (name) => createRequire(resolve('package.json'))(name),
];

/** The package is the user's, and has a build for `import` and one for `require`. Only the server's own will do. */
export async function statelessEntryFor(server: InProcessServer): Promise<Serve | undefined> {
  for (const load of LOADERS) {
    try {
      const { McpServer, Server } = (await load(PACKAGE)) as Record<'McpServer' | 'Server', Class>;
      if ([McpServer, Server].some((kind) => server instanceof kind))
        return ((await load(`${PACKAGE}/stdio`)) as { serveStdio: Serve }).serveStdio;
    } catch {
      // A project on the first generation does not have the package.
    }
  }
  return undefined;
}
