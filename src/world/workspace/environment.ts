// Variables that we inherit and that would send a tool out of the workspace, to the user's own repository or project.
import { delimiter, dirname } from 'node:path';

/** A git hook gets several of these. With them, `git init` and `git add` act on the repository that runs the hook. */
const OF_A_REPOSITORY = [
  // What `git rev-parse --local-env-vars` lists.
  'GIT_ALTERNATE_OBJECT_DIRECTORIES',
  'GIT_COMMON_DIR',
  'GIT_CONFIG',
  'GIT_CONFIG_COUNT',
  'GIT_CONFIG_PARAMETERS',
  'GIT_DIR',
  'GIT_GRAFT_FILE',
  'GIT_IMPLICIT_WORK_TREE',
  'GIT_INDEX_FILE',
  'GIT_INTERNAL_SUPER_PREFIX',
  'GIT_NO_REPLACE_OBJECTS',
  'GIT_OBJECT_DIRECTORY',
  'GIT_PREFIX',
  'GIT_REPLACE_REF_BASE',
  'GIT_SHALLOW_FILE',
  'GIT_WORK_TREE',
  // These belong to one repository too.
  'GIT_ATTR_SOURCE',
  'GIT_NAMESPACE',
  'GIT_QUARANTINE_PATH',
  'HG_PENDING',
];

/** Shells and package managers say with these where they were started, or where to look for a folder. */
const OF_A_FOLDER = [
  'CDPATH',
  'INIT_CWD',
  'OLDPWD',
  'PNPM_SCRIPT_SRC_DIR',
  'PROJECT_CWD',
  'npm_config_local_prefix',
  'npm_package_json',
];

/** Each chooses the project that a tool works on. The server keeps them, since it may need one of those tools to start. */
const OF_A_PROJECT = [
  'BUNDLE_GEMFILE',
  'CARGO_TARGET_DIR',
  'COMPOSE_FILE',
  'COMPOSE_PROJECT_NAME',
  'GOWORK',
  'NPM_CONFIG_WORKSPACE_DIR',
  'PIPENV_PIPFILE',
  'TF_DATA_DIR',
  'UV_PROJECT',
  'UV_PROJECT_ENVIRONMENT',
  'UV_WORKING_DIR',
  'npm_config_workspace',
  'npm_config_workspaces',
];

/** A process does not get a variable whose value is undefined. */
const unset = (names: string[]): NodeJS.ProcessEnv => Object.fromEntries(names.map((name) => [name, undefined]));

/** What to lay over our own environment, and under the suite's, for a server that starts in `cwd`. */
export function serverConfinement(workspace: string, cwd: string): NodeJS.ProcessEnv {
  // Git looks for a repository in the folders above, and the temporary folder may be inside the user's.
  const ceilings = [dirname(workspace), process.env.GIT_CEILING_DIRECTORIES].filter(Boolean);
  return {
    ...unset([...OF_A_REPOSITORY, ...OF_A_FOLDER]),
    GIT_CEILING_DIRECTORIES: ceilings.join(delimiter),
    PWD: cwd,
  };
}

/** The same for a command, which starts in the workspace. */
export const commandConfinement = (workspace: string): NodeJS.ProcessEnv => ({
  ...serverConfinement(workspace, workspace),
  ...unset(OF_A_PROJECT),
});
