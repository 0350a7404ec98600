// One server in one fresh world, and what each call to it does.

import type { Connection } from '../../connection/connection.js';
import { type Exchange, METHOD_NOT_FOUND } from '../../connection/model.js';
import type { Views } from '../../expect/views.js';
import { fill, type Variables } from '../../json/template.js';
import { type Json, type JsonObject, mapStrings, objectOr } from '../../json/value.js';
import { judgeReply } from '../../run/judge/reply.js';
import { worldVariables } from '../../run/stage.js';
import { connectAlone, type StagedConnection, type StandaloneOptions } from '../../run/standalone.js';
import type { Bounds } from '../../schema/world-values.js';
import { promptCall, resourceCall, sendCall, toolCall } from '../../suite/calls.js';
import type { ServerCall, Surroundings } from '../../suite/model.js';
import { changesBetween, scanFolder } from '../../world/workspace/changes.js';
import type { World } from '../../world/world.js';
import { callKeysOf, type Draft } from './drafts.js';
import { QUESTION, refusalIn, type Skip, unmatchedAt } from './skips.js';

export interface TrialSettings {
  surroundings: Surroundings;
  options: StandaloneOptions;
  timeout: number;
}

export interface Outcome {
  /** Absent when there was no reply. */
  views?: Views;
  /** Why this is no successful call. */
  skip?: Skip;
  changedFiles?: string[];
  received?: Map<string, Json[]>;
  world?: World;
}

function callOf(draft: Draft, args: JsonObject): ServerCall {
  const { kind, subject } = draft;
  if (subject === undefined) return { kind: 'list', list: kind };
  if (kind === 'tools') return toolCall(subject, args);
  return kind === 'prompts' ? promptCall(subject, args) : resourceCall(callKeysOf(draft, args).resource ?? '');
}

export class Trial {
  private constructor(
    private readonly settings: TrialSettings,
    private readonly staged: StagedConnection,
    private readonly questions: { count: number },
  ) {}

  /** Throws a ServerFailure. */
  static async start(settings: TrialSettings): Promise<Trial> {
    const questions = { count: 0 };
    const answer = async () => {
      questions.count++;
      return { error: { code: METHOD_NOT_FOUND, message: 'No answer' } };
    };
    return new Trial(settings, await connectAlone(settings.surroundings, { ...settings.options, answer }), questions);
  }

  get connection(): Connection {
    return this.staged.connection;
  }

  get bounds(): Bounds {
    const { workspace, upstreams } = this.world ?? {};
    return { workspace: workspace?.path, upstream: [...(upstreams?.addresses.values() ?? [])][0] };
  }

  get world(): World | undefined {
    return this.staged.stage.world;
  }

  get variables(): Variables {
    return this.staged.stage.variables;
  }

  /** Arguments of another trial, with this one's paths and addresses. */
  adopt(args: JsonObject, from: World | undefined): JsonObject {
    const written = mapStrings(args, (text) => from?.hide(text) ?? text);
    return objectOr(fill(written, worldVariables(this.staged.stage)));
  }

  async call(draft: Draft, args: JsonObject): Promise<Outcome> {
    const call = callOf(draft, args);
    const { workspace, upstreams } = this.world ?? {};
    const asked = this.questions.count;
    const before = workspace && (await scanFolder(workspace.path));
    const watch = upstreams?.watch(draft.name, undefined);
    const exchange = await sendCall(call, this.connection, draft.tool, { timeout: this.settings.timeout });
    const traffic = await watch?.look();
    watch?.end?.();
    const unmatched = (await traffic?.judge(this.#matchContext))?.unexpected[0];
    const { views, skip } = await this.#judge(draft, call, exchange);
    const ofWorld = unmatched && unmatchedAt(unmatched.path ?? 'upstreams');
    return {
      views,
      skip: this.questions.count > asked ? QUESTION : (ofWorld ?? skip),
      changedFiles: before && [...changesBetween(before, await scanFolder(workspace.path)).keys()],
      received: traffic?.received,
      world: this.world,
    };
  }

  close(): Promise<void> {
    return this.staged.close();
  }

  readonly #matchContext = () => ({ deadline: performance.now() + this.settings.timeout, matchers: new Map() });

  async #judge({ tool }: Draft, call: ServerCall, exchange: Exchange): Promise<Pick<Outcome, 'views' | 'skip'>> {
    const { failures, views, fault, isMalformed } = await judgeReply(
      exchange,
      { revision: this.connection.opening.protocolVersion, tool },
      { plan: { call, expectError: 'unjudged' }, validateOutput: true, matchContext: this.#matchContext },
    );
    const [first] = failures;
    if (!views) return { skip: { cause: fault?.unanswered ? 'timeout' : 'broken', text: String(first?.message) } };
    if (isMalformed)
      return {
        skip: { cause: 'broken', text: `The official client refuses this result: ${first?.path} ${first?.message}.` },
      };
    const refusal = refusalIn(views, call.kind === 'resource' ? 'URI' : 'arguments');
    return { views, skip: refusal ?? (first && { cause: 'broken', text: first.message }) };
  }
}
