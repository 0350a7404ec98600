// What VS Code and editors like it expand in a server's config, beside the environment.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { readText } from '../files/read.js';
import { parseSource } from '../files/source.js';
import { arrayOr, child, descend, isObject, type Json, objectOr, stringOr } from '../json/value.js';
import { nodeOs } from '../libraries.js';

/** They depend on what is open in the editor, or on where it is installed. */
const NEEDS_EDITOR =
  /^(file(WorkspaceFolder(Basename)?|Basename(NoExtension)?|Extname|Dirname(Basename)?)?|relativeFile(Dirname)?|lineNumber|columnNumber|selectedText|execPath|execInstallFolder|defaultBuildTask)$/;

const WRITE_IT_IN_SUITE = 'Write the value itself in the suite\'s "server", which is laid over a client\'s config.';

/** Why a variable has no value, when it is an editor's. `whole` is the reference as it was written. */
export function whyUnresolved(name: string, whole: string): { message: string; mend: string } | undefined {
  const [kind = '', argument] = name.split(/:(.*)/s);
  if (argument === undefined && !NEEDS_EDITOR.test(kind)) return undefined;
  if (kind === 'input') return { message: `${whole} asks a person, and a test run has none.`, mend: WRITE_IT_IN_SUITE };
  if (kind === 'config')
    return {
      message: `${whole} is an editor's setting, and the project gives it no text or number.`,
      mend: `${WRITE_IT_IN_SUITE} With "from", it can also be set in .vscode/settings.json.`,
    };
  if (kind.startsWith('workspace'))
    return {
      message: `${whole} names a folder of an editor's workspace, and no folder of that name is known.`,
      mend: `${WRITE_IT_IN_SUITE} With "from", it can also be listed in a .code-workspace file in or just above the project.`,
    };
  const advice =
    argument === undefined ? `${WRITE_IT_IN_SUITE} Or set the environment variable ${name}.` : WRITE_IT_IN_SUITE;
  return { message: `${whole} has a value only in a running editor.`, mend: advice };
}

function workspaceFilesIn(folder: string): string[] {
  try {
    return readdirSync(folder).flatMap((name) => (name.endsWith('.code-workspace') ? join(folder, name) : []));
  } catch {
    return [];
  }
}

/** A setting's name may be one key, or be split at any dot into nested ones. */
function settingIn(settings: Json | undefined, name: string): Json | undefined {
  if (!isObject(settings)) return undefined;
  if (Object.hasOwn(settings, name)) return settings[name];
  return Object.keys(settings)
    .filter((key) => name.startsWith(`${key}.`))
    .map((key) => settingIn(settings[key], name.slice(key.length + 1)))
    .find((value) => value !== undefined);
}

export class EditorVariables {
  /** `config` is the client's config, `folder` its project, and `inputs` is told of each other file that is read. */
  constructor(
    private readonly config: Json,
    private readonly folder: string,
    private readonly inputs: string[],
  ) {}

  /** Throws an InputError when a file of settings cannot be read. */
  get(name: string): string | undefined {
    const [kind = '', argument] = name.split(/:(.*)/s);
    if (kind === '/' || kind === 'pathSeparator') return sep;
    if (kind === 'userHome') return nodeOs().homedir();
    if (kind === 'config' && argument) return this.#setting(argument);
    const isPath = ['workspaceFolder', 'workspaceRoot', 'cwd'].includes(kind);
    if (!isPath && !['workspaceFolderBasename', 'workspaceRootFolderName'].includes(kind)) return undefined;
    const folder = argument === undefined ? this.folder : this.#folderNamed(argument);
    return isPath ? folder : folder && basename(folder);
  }

  #read(file: string): Json {
    this.inputs.push(file);
    const content = readText(file);
    // An editor accepts an empty file, and takes the last of two equal keys.
    return content.text.trim() ? parseSource(file, content, []).value : {};
  }

  /** The workspaces that the project is a folder of. */
  #workspaces() {
    return [this.folder, dirname(this.folder)]
      .flatMap(workspaceFilesIn)
      .map((file) => {
        const value = this.#read(file);
        const folders = arrayOr(child(value, 'folders')).flatMap((entry) => {
          const { name, path } = objectOr(entry);
          if (typeof path !== 'string') return [];
          const folder = resolve(dirname(file), path);
          return { name: stringOr(name) ?? basename(folder), folder };
        });
        return { file, folders, settings: descend(value, 'settings') };
      })
      .filter(({ file, folders }) => [dirname(file), ...folders.map(({ folder }) => folder)].includes(this.folder));
  }

  #folderNamed(name: string): string | undefined {
    const listed = this.#workspaces().flatMap(({ folders }) => folders);
    const own = name === basename(this.folder) ? this.folder : undefined;
    return listed.find((each) => each.name === name)?.folder ?? own;
  }

  #setting(name: string): string | undefined {
    const file = join(this.folder, '.vscode', 'settings.json');
    const value =
      settingIn(existsSync(file) ? this.#read(file) : undefined, name) ??
      this.#workspaces()
        .map(({ settings }) => settingIn(settings, name))
        .find((each) => each !== undefined) ??
      settingIn(this.config, name);
    return value === undefined || typeof value === 'object' ? undefined : String(value);
  }
}
