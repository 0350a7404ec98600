// Follows the messages between a client and a server, and tells of each call once it has its final reply.

import { toReply } from '../../connection/incoming.js';
import { CLIENT_METHODS, type Reply } from '../../connection/model.js';
import { RESERVED } from '../../connection/revisions.js';
import { stringifySorted } from '../../json/stringify.js';
import {
  child,
  deepEqual,
  descend,
  isObject,
  isString,
  type Json,
  type JsonObject,
  objectOr,
} from '../../json/value.js';
import type { World } from '../../world/world.js';
import { type Requests, requestsFromNow } from '../writer/request-log.js';

export interface FinishedCall {
  /** As the keys of a test. */
  call: JsonObject;
  reply: Reply;
  /** The client's answers, as a test's `client`. */
  client: JsonObject;
  /** The client answered a question with an error, which no test can script. */
  wasRefused: boolean;
  sawProgress: boolean;
  durationMs: number;
  /** What the upstreams got. Absent when calls overlapped, since nothing then says whose requests they were. */
  received?: Requests;
}

interface OpenCall {
  call: JsonObject;
  startedAt: number;
  requests?: () => Requests;
  progressToken?: Json;
  sawProgress?: boolean;
  /** In the order in which they were asked. */
  questions: Question[];
}

interface Question {
  kind: string;
  /** Its name in `inputRequests`. */
  key?: string;
  answer?: Json;
}

interface Pending {
  method: string;
  taskId?: Json;
  /** The call that the request starts or carries on. */
  open?: OpenCall;
}

function callOf(method: string, { name, uri, arguments: args }: JsonObject): JsonObject | undefined {
  const given: JsonObject = isObject(args) && Object.keys(args).length > 0 ? { arguments: args } : {};
  if (method === 'resources/read') return isString(uri) && uri !== '' ? { resource: uri } : undefined;
  if (!isString(name) || name === '' || !isObject(args ?? {})) return undefined;
  if (method === 'tools/call') return { tool: name, ...given };
  return method === 'prompts/get' ? { prompt: name, ...given } : undefined;
}

/** A round trip is a new request that repeats the call and the state that it was given. */
const roundTripKey = (call: JsonObject, state: Json = null) => stringifySorted([call, state]);

function noteQuestions({ questions }: OpenCall, inputRequests: Json | undefined): void {
  for (const [key, request] of Object.entries(objectOr(inputRequests))) {
    const kind = CLIENT_METHODS.get(String(child(request, 'method')));
    if (kind && !questions.some((each) => each.key === key)) questions.push({ kind, key });
  }
}

function noteAnswers({ questions }: OpenCall, inputResponses: Json | undefined): void {
  for (const question of questions)
    if (question.key !== undefined) question.answer ??= child(inputResponses, question.key);
}

function scriptOf(questions: Question[]): JsonObject {
  const client: Record<string, Json[]> = {};
  for (const { kind, answer } of questions) {
    if (!isObject(answer)) continue;
    if (kind !== 'roots') client[kind] = [...(client[kind] ?? []), { reply: answer }];
    else if (Array.isArray(answer.roots)) client.roots = answer.roots.filter((root) => isString(child(root, 'uri')));
  }
  return client;
}

export class CallTracker {
  /** The client speaks the revision that has no handshake. */
  isStateless = false;
  readonly #pending = new Map<Json | undefined, Pending>();
  readonly #asked = new Map<Json | undefined, Question>();
  readonly #awaitingInput = new Map<string, OpenCall[]>();
  readonly #tasks = new Map<Json | undefined, OpenCall>();
  /** A server with a session asks for roots between calls. They go into the next test. */
  #rootsBetweenCalls?: Question;
  #writtenRoots?: Json;

  /** Called once, when the server first takes a request of the client's. */
  onConnected?: () => void;

  constructor(
    private readonly onCall: (call: FinishedCall) => void,
    private readonly world?: World,
  ) {}

  /** A subscription is never answered, so it does not count. */
  get awaitsReply(): boolean {
    return [...this.#pending.values()].some(({ method }) => method !== 'subscriptions/listen');
  }

  fromClient({ id, method, params, result }: JsonObject): void {
    if (!isString(method)) {
      const question = this.#asked.get(id);
      this.#asked.delete(id);
      if (question) question.answer = result ?? null;
    } else if (method === 'notifications/cancelled') this.forget(child(params, 'requestId'));
    else if (id !== undefined) this.#takeRequest(id, method, objectOr(params));
  }

  fromServer(message: JsonObject): void {
    const { id, method, params } = message;
    if (isString(method)) {
      if (id !== undefined) this.#takeQuestion(id, method, params);
      else if (method === 'notifications/progress') this.#takeProgress(child(params, 'progressToken') ?? null);
      return;
    }
    const pending = this.#pending.get(id);
    this.#pending.delete(id);
    const reply = toReply(message);
    if (!pending || 'fault' in reply) return;
    if (pending.open || 'result' in reply) {
      this.onConnected?.();
      this.onConnected = undefined;
    }
    if (!pending.open) return;
    if (pending.method.startsWith('tasks/')) this.#takeTaskReply(pending, pending.open, reply);
    else this.#takeReply(pending.open, reply);
  }

  /** The request gives no test, whatever reply may still come. */
  forget(id: Json | undefined): void {
    this.#pending.delete(id);
  }

  #takeRequest(id: Json, method: string, params: JsonObject): void {
    const { taskId, inputResponses, _meta } = params;
    if (method === 'tasks/cancel') this.#tasks.delete(taskId);
    const open = method.startsWith('tasks/') ? this.#tasks.get(taskId) : this.#openCall(method, params);
    if (open) {
      noteAnswers(open, inputResponses);
      open.progressToken = child(_meta, 'progressToken') ?? open.progressToken;
      this.isStateless = child(_meta, `${RESERVED}protocolVersion`) !== undefined;
    }
    this.#pending.set(id, { method, taskId, open });
  }

  #openCall(method: string, params: JsonObject): OpenCall | undefined {
    const call = callOf(method, params);
    if (!call) return undefined;
    const isRoundTrip = (params.inputResponses ?? params.requestState) !== undefined;
    const earlier = isRoundTrip ? this.#awaitingInput.get(roundTripKey(call, params.requestState))?.pop() : undefined;
    return earlier ?? this.#begin(call);
  }

  #begin(call: JsonObject): OpenCall {
    const pending = [...this.#pending.values()].flatMap(({ open }) => open ?? []);
    const others = [...pending, ...this.#tasks.values(), ...[...this.#awaitingInput.values()].flat()];
    for (const other of others) other.requests = undefined;
    const requests = others.length === 0 ? requestsFromNow(this.world) : undefined;
    return { call, startedAt: performance.now(), questions: [], requests };
  }

  #takeProgress(token: Json): void {
    for (const { open } of this.#pending.values()) if (open?.progressToken === token) open.sawProgress = true;
  }

  /** On stdio, nothing but a task's id says which call a question belongs to, so it is taken to be the newest. */
  #takeQuestion(id: Json, method: string, params: Json | undefined): void {
    const kind = CLIENT_METHODS.get(method);
    if (!kind) return;
    const question = { kind };
    this.#asked.set(id, question);
    const open =
      this.#tasks.get(descend(params, '_meta', `${RESERVED}related-task`, 'taskId')) ??
      [...this.#pending.values()].findLast((each) => each.open)?.open;
    if (open) open.questions.push(question);
    if (kind === 'roots') this.#rootsBetweenCalls = question;
  }

  #takeReply(open: OpenCall, reply: Reply): void {
    const { resultType, inputRequests, requestState, task, taskId, content } = 'result' in reply ? reply.result : {};
    if (resultType === 'input_required') {
      // Each round has its own names for its questions.
      for (const question of open.questions) question.key = undefined;
      noteQuestions(open, inputRequests);
      const key = roundTripKey(open.call, requestState);
      this.#awaitingInput.set(key, [...(this.#awaitingInput.get(key) ?? []), open]);
    } else if (resultType === 'task') {
      this.#tasks.set(taskId, open);
      this.#takeTaskReply({ method: 'tasks/get', taskId }, open, reply);
    } else if (child(task, 'taskId') !== undefined && content === undefined)
      this.#tasks.set(child(task, 'taskId'), open);
    else this.#finish(open, reply);
  }

  #takeTaskReply({ method, taskId }: Pending, open: OpenCall, reply: Reply): void {
    const state = 'result' in reply && method === 'tasks/get' ? reply.result : {};
    noteQuestions(open, state.inputRequests);
    const outcome = method === 'tasks/result' ? reply : outcomeOf(state);
    if (outcome && this.#tasks.delete(taskId)) this.#finish(open, outcome);
  }

  #finish({ call, startedAt, questions, sawProgress = false, requests }: OpenCall, reply: Reply): void {
    const { roots } = scriptOf(this.#rootsBetweenCalls ? [this.#rootsBetweenCalls] : []);
    const areNew = roots !== undefined && !deepEqual(roots, this.#writtenRoots);
    const client = { ...(areNew && { roots }), ...scriptOf(questions) };
    this.#writtenRoots = client.roots ?? this.#writtenRoots;
    const wasRefused = questions.some(({ kind, answer }) => kind !== 'roots' && !isObject(answer));
    const durationMs = performance.now() - startedAt;
    this.onCall({ call, reply, client, wasRefused, sawProgress, durationMs, received: requests?.() });
  }
}

/** A task of the stateless revision carries its own outcome. */
function outcomeOf({ status, result, error }: JsonObject): Reply | undefined {
  if (status === 'completed' && isObject(result)) return { result };
  return status === 'failed' && isObject(error) ? { error } : undefined;
}
