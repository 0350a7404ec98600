// Works out a project's server from the files in its folder.

import { existsSync } from 'node:fs';
import { readSource } from '../../files/source.js';
import { child, descend, isString, type Json, type JsonObject, objectOr } from '../../json/value.js';
import { InputError } from '../../problem.js';
import { credentialsIn } from '../../secrets/credentials.js';
import { clientServers } from '../../suite/client-config.js';
import { PROGRAM } from '../../text/program.js';
import { someOf } from '../../text/words.js';

const CLIENT_CONFIGS = ['.mcp.json', '.vscode/mcp.json', '.cursor/mcp.json'];

function fromPackage(manifest: Json | undefined): JsonObject | undefined {
  const bin = child(manifest, 'bin');
  const isScript = (file: Json | undefined) => isString(file) && /(\.[cm]?js|^[^.]+)$/.test(file) && existsSync(file);
  const program = (isString(bin) ? [bin] : Object.values(objectOr(bin))).find(isScript);
  if (program) return { command: 'node', args: [program] };
  const start = descend(manifest, 'scripts', 'start');
  // A script that holds a credential is run, and not copied.
  if (isString(start))
    return /^node( [\w./=-]+)+$/.test(start) && credentialsIn(start).length === 0
      ? { command: 'node', args: start.split(' ').slice(1) }
      : { command: 'npm', args: ['start', '--silent'] };
  const main = manifest === undefined ? undefined : [child(manifest, 'main'), 'server.js'].find(isScript);
  return main ? { command: 'node', args: [main] } : undefined;
}

/** A value for `server`. Throws an InputError when the folder does not tell. */
export function findServer(): JsonObject {
  const manifest = existsSync('package.json') ? readSource('package.json').value : undefined;
  const from = CLIENT_CONFIGS.find(existsSync);
  const names = from ? Object.keys(clientServers(from).value) : [];
  const own = names.find((name) => name === String(child(manifest, 'name')).replace(/^@.*\//, ''));
  // A client's config may well list other people's servers, so the package's own program comes before a stranger.
  const program = fromPackage(manifest);
  const name = own ?? (names.length === 1 && !(program && child(manifest, 'bin')) ? names[0] : undefined);
  if (from && name !== undefined) return { from, name };
  if (program) return program;
  const why =
    names.length > 1
      ? `${from} has several (${someOf(names)})`
      : 'there is no .mcp.json, and no package.json with a built "bin", "main" or "start"';
  throw new InputError({
    message: `No server is named, and ${why}.`,
    mend: `Name it: ${PROGRAM} init -- node server.js, or ${PROGRAM} init --url http://127.0.0.1:3000/mcp`,
  });
}
