// Where the other version of a server is: in another checkout of this project, or at a URL.
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isFolder, realPath } from '../../files/identity.js';
import { displayPath } from '../../files/read.js';
import { InputError } from '../../problem.js';
import { CONFIG_NAME } from '../../suite/config.js';
import { isHttpUrl } from '../../text/http.js';
import { commandLine, fileArgument } from '../../text/shell.js';

/** The top folders of the two checkouts, with no links in them. */
export interface Checkouts {
  here: string;
  there: string;
}

export type Other = ({ kind: 'checkout' } & Checkouts) | { kind: 'url'; url: string };

/** How each kind of project is usually made ready to run, by the file that shows its kind. */
const BUILD_COMMANDS: [file: string, command: string][] = [
  ['pnpm-lock.yaml', 'pnpm install && pnpm run --if-present build'],
  ['yarn.lock', 'yarn install && yarn build'],
  ['package-lock.json', 'npm ci && npm run build --if-present'],
  ['package.json', 'npm install && npm run build --if-present'],
  ['uv.lock', 'uv sync'],
  ['pyproject.toml', 'python -m venv .venv && .venv/bin/pip install -e .'],
  ['Cargo.toml', 'cargo build'],
  ['go.mod', 'go build'],
  ['pom.xml', 'mvn package'],
];
const PROJECT_FILES = [CONFIG_NAME, ...BUILD_COMMANDS.map(([file]) => file)];

const shown = (folder: string) => commandLine([fileArgument(displayPath(folder))]);

export function adviceToBuild({ here, there }: Checkouts): string {
  const commandFor = (folder: string) => BUILD_COMMANDS.find(([file]) => existsSync(join(folder, file)))?.[1];
  const command = commandFor(there) ?? commandFor(here);
  const how = command ? `, such as with: (cd ${shown(there)} && ${command})` : '.';
  return `Install and build the other checkout as you did this one${how}`;
}

/**
 * From `shop/tests`, the counterpart is `base/tests`, and the project is all of `shop`. So both climb while their
 * names agree, to the top of the repository, or else to the highest folder that looks like a project.
 */
function topFolders(start: Checkouts): Checkouts {
  let top = start;
  for (let { here, there } = start; ; [here, there] = [dirname(here), dirname(there)]) {
    if (existsSync(join(here, '.git'))) return { here, there };
    if (PROJECT_FILES.some((file) => existsSync(join(here, file)))) top = { here, there };
    if (basename(here) !== basename(there) || dirname(here) === here) return top;
  }
}

/** `given` is a URL, or the other checkout's counterpart of the current folder. Throws an InputError. */
export function findOther(given: string): Other {
  if (isHttpUrl(given)) return { kind: 'url', url: given };
  const [here, there] = [realPath(process.cwd()), realPath(resolve(given))];
  if (here === there)
    throw new InputError({
      message: `${JSON.stringify(given)} is the current folder, so the server would be compared with itself.`,
      mend: 'Name another checkout. To make one: git worktree add ../base origin/main',
    });
  if (isFolder(there)) return { kind: 'checkout', ...topFolders({ here, there }) };
  if (existsSync(there))
    throw new InputError({
      file: given,
      message: 'This is a file, and the other version must be a folder or a URL.',
      mend: "Name the other checkout's counterpart of the current folder. A file of saved times goes with --baseline.",
    });
  throw new InputError({
    message: `The folder ${JSON.stringify(given)} does not exist.`,
    mend: `Check out the other version there: git worktree add ${shown(there)} origin/main\n${adviceToBuild({ here, there })}`,
  });
}
