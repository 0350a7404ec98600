// One server in one fresh world, and what each call to it does.

import type { Connection } from '../../connection/connection.js';
import type { Views } from '../../expect/views.js';
import { fill, type Variables } from '../../json/template.js';
import { type JsonObject, mapStrings, objectOr } from '../../json/value.js';
import type { Failure } from '../../results.js';
import { type CallableServer, startCallable } from '../../run/call-alone.js';
import { worldVariables } from '../../run/stage.js';
import type { StandaloneOptions } from '../../run/standalone.js';
import type { Bounds } from '../../schema/world-values.js';
import { promptCall, resourceCall, toolCall } from '../../suite/calls.js';
import type { ServerCall, Surroundings } from '../../suite/model.js';
import type { SeenRequest } from '../../world/upstreams/request.js';
import type { UpstreamChecks } from '../../world/upstreams/spec.js';
import { changesBetween, scanFolder } from '../../world/workspace/changes.js';
import type { World } from '../../world/world.js';
import type { FakeApis } from '../fake/fake-apis.js';
import { callKeysOf, type Draft } from './drafts.js';
import { callWithFakes, startWithFakes, withFakes } from './fake-trial.js';
import { RateLimit } from './rate-limit.js';
import { type Skip, skipFor } from './skips.js';

export interface TrialSettings {
  surroundings: Surroundings;
  options: StandaloneOptions;
  timeout: number;
  fakeApis?: FakeApis;
}

export interface TrialOutcome {
  /** As they were sent. */
  args?: JsonObject;
  /** Absent when there was no reply. */
  views?: Views;
  /** Why this is no successful call. */
  skip?: Skip;
  /** Against the shape of a result, and the tool's output schema. */
  failures?: Failure[];
  /** The server's own rate limit refused the call at first. */
  hasWaited?: boolean;
  changedFiles?: string[];
  /** The requests by upstream, with nothing hidden or masked. */
  sent?: Map<string, SeenRequest[]>;
  /** By upstream: the replies that were made up for this call, as routes with real values. */
  routes?: Record<string, JsonObject[]>;
  world?: World;
}

function callOf(draft: Draft, args: JsonObject): ServerCall {
  const { kind, subject } = draft;
  if (subject === undefined) return { kind: 'list', list: kind };
  if (kind === 'tools') return toolCall(subject, args);
  return kind === 'prompts' ? promptCall(subject, args) : resourceCall(callKeysOf(draft, args).resource ?? '');
}

export class Trial {
  readonly #rateLimit = new RateLimit();

  private constructor(
    private readonly running: CallableServer,
    private readonly settings: TrialSettings,
  ) {}

  /** Throws a ServerFailure. */
  static async start(settings: TrialSettings): Promise<Trial> {
    const { surroundings, options, fakeApis } = settings;
    const start = () => startCallable(fakeApis ? withFakes(fakeApis, surroundings) : surroundings, options);
    return new Trial(await (fakeApis ? startWithFakes(fakeApis, start) : start()), settings);
  }

  get connection(): Connection {
    return this.running.connection;
  }

  get bounds(): Bounds {
    const { workspace, upstreams } = this.world ?? {};
    const reachesService = this.settings.options.serviceMemory !== undefined;
    return { workspace: workspace?.path, upstream: [...(upstreams?.addresses.values() ?? [])][0], reachesService };
  }

  get world(): World | undefined {
    return this.running.stage.world;
  }

  get variables(): Variables {
    return this.running.stage.variables;
  }

  /** Arguments of another trial, with this one's paths and addresses. */
  adopt(args: JsonObject, from: World | undefined): JsonObject {
    const written = mapStrings(args, (text) => from?.hide(text) ?? text);
    return objectOr(fill(written, worldVariables(this.running.stage)));
  }

  /** With `checks`, their routes answer the call's requests. */
  call(draft: Draft, args: JsonObject, checks?: UpstreamChecks): Promise<TrialOutcome> {
    const { fakeApis } = this.settings;
    const once = () =>
      this.#rateLimit.respecting(() => this.#callOnce(draft, args, checks), this.settings.options.signal);
    return fakeApis ? callWithFakes(fakeApis, draft, args, this.running, once) : once();
  }

  async #callOnce(draft: Draft, args: JsonObject, checks?: UpstreamChecks): Promise<TrialOutcome> {
    const call = callOf(draft, args);
    const workspace = this.world?.workspace;
    const before = workspace && (await scanFolder(workspace.path));
    const options = { label: draft.name, tool: draft.tool, timeout: this.settings.timeout, checks };
    const judged = await this.running.call(call, options);
    const { verdict, traffic } = judged;
    return {
      args,
      failures: verdict.failures,
      views: verdict.isMalformed ? undefined : verdict.views,
      // An error after the real service has answered cannot be blamed on a fake reply.
      skip: skipFor(this.bounds.reachesService && !checks ? { ...judged, traffic: undefined } : judged, draft, args),
      changedFiles: before && [...changesBetween(before, await scanFolder(workspace.path)).keys()],
      sent: traffic && new Map(traffic.upstreams?.map(({ name, requests }) => [name, requests])),
      world: this.world,
    };
  }

  close(): Promise<void> {
    return this.running.close();
  }
}
