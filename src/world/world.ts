// The workspace and the upstreams of one server, from their start to their end.
import { dirname } from 'node:path';
import { exemptingUpstreams, reachDirectly } from '../connection/http/proxy.js';
import type { Exchange } from '../connection/model.js';
import type { MatchContext } from '../expect/evaluate.js';
import type { Variables } from '../json/template.js';
import type { Json } from '../json/value.js';
import { describeProblem, InputError } from '../problem.js';
import type { Failure } from '../results.js';
import type { Secrets } from '../secrets/secrets.js';
import { runCommand } from './command.js';
import { type Sighting, type Watch, WorldFailure } from './model.js';
import { placeholderWriter } from './placeholders.js';
import type { Improviser } from './upstreams/options.js';
import { Recording } from './upstreams/recording.js';
import type { UpstreamChecks, UpstreamSpec } from './upstreams/spec.js';
import { Upstreams } from './upstreams/upstreams.js';
import { commandConfinement, serverConfinement } from './workspace/environment.js';
import { type FileChecks, watchFiles } from './workspace/file-checks.js';
import type { WorkspaceSpec } from './workspace/spec.js';
import { Workspace } from './workspace/workspace.js';

export interface WorldParts {
  workspace?: WorkspaceSpec;
  upstreams: UpstreamSpec[];
}

/** The parts are as they were read at load, with some variables still in braces. */
export interface WorldSpec extends WorldParts {
  /** The suite or the config. Recordings are kept beside it, and without a workspace, paths start at its folder. */
  file: string;
  /** Reads the parts again, now that every variable has a value. Throws an InputError. */
  resolve(variables: Variables): WorldParts;
  improviser?: Improviser;
}

/** What one test checks in the world. */
export interface WorldChecks {
  files?: FileChecks;
  upstreams?: UpstreamChecks;
}

interface WorldOptions {
  secrets: Secrets;
  signal?: AbortSignal;
  keepsWorkspace?: boolean;
  /** From `recordingFor`. All the worlds of a suite share it. */
  recording: Recording;
  /** The suite's own variables, and those of `setup`. */
  variables: Variables;
  /** From `setup`. */
  env: Record<string, string>;
  matchContext(): MatchContext;
}

export const recordingFor = ({ file }: WorldSpec, records: boolean, secrets: Secrets): Recording =>
  new Recording({ suiteFile: file, records, secrets });

function together(sightings: Sighting[]): Sighting {
  return {
    upstreams: sightings.find(({ upstreams }) => upstreams)?.upstreams,
    async judge(matchContext) {
      const verdicts = await Promise.all(sightings.map((each) => each.judge(matchContext)));
      return {
        unexpected: verdicts.flatMap(({ unexpected }) => unexpected),
        failures: verdicts.flatMap(({ failures }) => failures),
        timeoutAdvice: verdicts.map(({ timeoutAdvice }) => timeoutAdvice).find(Boolean),
      };
    },
  };
}

export class World {
  /** The given ones, with `workspace` and `upstreams.NAME`. */
  readonly variables: Map<string, Json>;
  workspace?: Workspace;
  upstreams?: Upstreams;
  /** Writes the workspace's path and the upstreams' addresses as their variables. */
  hide = (text: string): string => text;

  private constructor(
    private readonly spec: WorldSpec,
    private readonly options: WorldOptions,
  ) {
    this.variables = new Map(options.variables);
  }

  /** Throws a WorldFailure, and then leaves nothing behind. */
  static async open(spec: WorldSpec, options: WorldOptions): Promise<World> {
    const world = new World(spec, options);
    try {
      await world.#start();
      return world;
    } catch (error) {
      await world.close();
      if (!(error instanceof InputError)) throw error;
      throw new WorldFailure({ message: error.problems.map(describeProblem).join(' ') });
    }
  }

  /** Where commands run, and where the paths of `files` start. */
  get folder(): string {
    return this.workspace?.path ?? dirname(this.spec.file);
  }

  /** The environment with what a program needs to reach the upstreams. */
  #withProxy(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
    const { NODE_OPTIONS: preload, ...proxy } = this.upstreams?.env ?? {};
    if (preload === undefined) return { ...env, ...(this.upstreams && exemptingUpstreams({ ...process.env, ...env })) };
    const own = env.NODE_OPTIONS ?? process.env.NODE_OPTIONS;
    return { ...env, ...proxy, NODE_OPTIONS: own ? `${own} ${preload}` : preload };
  }

  /** What to lay over our own environment for a server that starts in `cwd`. `env` is what the suite sets. */
  serverEnvironment(env: NodeJS.ProcessEnv, cwd: string): NodeJS.ProcessEnv {
    return { ...(this.workspace && serverConfinement(this.workspace.path, cwd)), ...this.#withProxy(env) };
  }

  get #commandEnvironment(): NodeJS.ProcessEnv {
    return { ...(this.workspace && commandConfinement(this.workspace.path)), ...this.#withProxy(this.options.env) };
  }

  run(command: string[] | string, timeout: number): Promise<Exchange> {
    const { signal } = this.options;
    return runCommand(command, { cwd: this.folder, env: this.#commandEnvironment, timeout, signal });
  }

  /** `label` names the test or step in the recording. */
  async watch(label: string, checks: WorldChecks = {}): Promise<Watch> {
    const files = checks.files && (await watchFiles(checks.files, this.folder));
    const watches = [this.upstreams?.watch(label, checks.upstreams), files].filter((each) => each !== undefined);
    return {
      look: async () => together(await Promise.all(watches.map((each) => each.look()))),
      end() {
        for (const each of watches) each.end?.();
      },
    };
  }

  /** Gives the requests that no route matched and no test has reported. */
  async close(): Promise<Failure[]> {
    try {
      return (await this.upstreams?.close()) ?? [];
    } finally {
      this.workspace?.remove();
    }
  }

  /** The folder and the ports come first, since files and routes may mention them. */
  async #start(): Promise<void> {
    const { spec, variables } = this;
    const { secrets, signal, recording, matchContext, keepsWorkspace = false } = this.options;
    if (spec.workspace) {
      this.workspace = new Workspace({ keeps: keepsWorkspace });
      variables.set('workspace', this.workspace.path);
    }
    if (spec.upstreams.length > 0 || spec.improviser) {
      const hide = (text: string) => this.hide(text);
      const options = { secrets, matchContext, recording, hide, variables, improviser: spec.improviser };
      this.upstreams = await Upstreams.start(spec.upstreams, options);
      for (const [name, address] of this.upstreams.addresses) {
        variables.set(`upstreams.${name}`, address);
        reachDirectly(address);
      }
    }
    this.hide = placeholderWriter(this.workspace?.path, this.upstreams?.addresses ?? new Map());

    const { workspace, upstreams } = spec.resolve(variables);
    this.upstreams?.setRoutes(upstreams);
    if (workspace) await this.workspace?.fill(workspace, { env: this.#commandEnvironment, signal });
  }
}
