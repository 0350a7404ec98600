// How to start or reach the other version of a server, and the checks that it really is another.
import { existsSync } from 'node:fs';
import { basename, delimiter, join, resolve } from 'node:path';
import { showUrl } from '../../connection/http/faults.js';
import type { ProcessSpec, ServerSpec } from '../../connection/model.js';
import { describeProcess } from '../../connection/server-process.js';
import { plainFileAt, realPath } from '../../files/identity.js';
import { displayPath } from '../../files/read.js';
import { InputError } from '../../problem.js';
import { hostAndPortOf, isHttpUrl, isLoopback, portOf } from '../../text/http.js';
import { type Move, movePath, moveProcess } from './move.js';
import { adviceToBuild, type Other } from './other.js';

/** Programs that run the code that their arguments or their folder name. */
const LAUNCHER =
  /^(node|nodejs|np[mx]|pnp[mx]|yarn|bunx?|deno|tsx|ts-node|py|python[\d.]*|uvx?|poetry|pipx|go|cargo|java|mvn|gradle|dotnet|ruby|bundle|php|perl|make|env|docker|(ba|da|z)?sh|cmd|pwsh|powershell)(\.(exe|cmd))?$/i;
const SCRIPT = /\.([cm]?[jt]sx?|pyz?|rb|php|pl|sh|go|jar|dll|csproj)$/;
const FOLDER_FLAG = /^(--directory|--project|--prefix|--dir|--cwd|--manifest-path|-C)$/;

export const describeServer = ({ process, http }: ServerSpec): string =>
  process ? describeProcess(process) : showUrl(http?.url ?? '');

const sameServer = (cause: string, mend: string) =>
  new InputError({ message: `${cause}, so the server would be compared with itself.`, mend });

function programOf({ command, cwd, env }: ProcessSpec): string | undefined {
  if (command !== basename(command)) return resolve(cwd, command);
  const folders = (env.PATH ?? process.env.PATH ?? '').split(delimiter);
  return folders.map((folder) => resolve(cwd, join(folder, command))).find(plainFileAt);
}

/** The files and folders of code that the command names. */
function codeOf(spec: ProcessSpec): string[] {
  const { command, args, cwd } = spec;
  const isLauncher = LAUNCHER.test(basename(command));
  const words = args.flatMap((word) => (existsSync(resolve(cwd, word)) ? word : word.split(/[\s="']+/)));
  const named = words.filter(
    (word, index) => SCRIPT.test(word) || (isLauncher && (index === 0 || FOLDER_FLAG.test(words[index - 1] ?? ''))),
  );
  const paths = named.filter(Boolean).map((word) => resolve(cwd, word));
  // An unknown program with a word after it, such as `just serve`, may well run what is in its folder.
  const mayLaunch = isLauncher || (command === basename(command) && args.some((word) => /^[\w:][\w:-]*$/.test(word)));
  return [(!mayLaunch && programOf(spec)) || [], paths].flat().filter((path) => existsSync(path));
}

function checkCode(here: ProcessSpec, move: Move): void {
  const code = codeOf(here);
  const program = here.command === basename(here.command) ? [] : resolve(here.cwd, here.command);
  const needed = [here.cwd, program, code].flat().filter((path) => existsSync(path));
  const missing = needed.map((path) => movePath(path, move)).find((path) => !existsSync(path));
  if (missing)
    throw new InputError({
      message: `The other server cannot start, because ${displayPath(missing)} does not exist.`,
      mend: adviceToBuild(move),
    });
  const [first] = code;
  if (!first || code.some((path) => realPath(movePath(path, move)) !== realPath(path))) return;
  throw sameServer(
    `The command runs ${realPath(first)} in both checkouts`,
    `Only paths inside ${move.here} are moved to the other checkout. Run a script from there, or name the other server by its URL.`,
  );
}

function inCheckout(spec: ServerSpec, move: Move): ServerSpec {
  const here = spec.process;
  if (!here)
    throw sameServer(
      'The server has a URL and no command to run in the other checkout',
      'Start the other version yourself, and give its URL in place of the folder. Or add "command" to "server".',
    );
  checkCode(here, move);
  const there = moveProcess(here, move);
  const writtenIn = ({ command, args, cwd, env }: ProcessSpec) =>
    JSON.stringify([command, args, cwd, Object.keys(here.env).map((name) => env[name])]);
  if (writtenIn(here) === writtenIn(there) && programOf(here) === programOf(there))
    throw sameServer(
      `Neither the server's command nor its folder is inside ${move.here}`,
      `Run mcp-jest from the server's project. The command is: ${describeProcess(here)}`,
    );
  return { ...spec, process: there };
}

function addressOf(text: string): string {
  const url = new URL(text);
  return `${isLoopback(url) ? portOf(url) : hostAndPortOf(url)}${url.pathname.replace(/\/$/, '')}${url.search}`;
}

function atUrl({ process: _, http, ...limits }: ServerSpec, url: string): ServerSpec {
  if (http && isHttpUrl(http.url) && addressOf(http.url) === addressOf(url))
    throw sameServer(`${showUrl(url)} is this server's own URL`, 'Name the URL of the other version.');
  return { ...limits, http: { headers: {}, ...http, url } };
}

/** `workspace` is the one that `spec` was made for. Throws an InputError. */
export const otherServer = (spec: ServerSpec, other: Other, workspace?: string): ServerSpec =>
  other.kind === 'url' ? atUrl(spec, other.url) : inCheckout(spec, { ...other, workspace });
