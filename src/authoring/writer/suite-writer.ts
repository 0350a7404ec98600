// Turns calls that were observed into a suite. Whatever a server or a client said is written as data.

import type { Views } from '../../expect/views.js';
import { isNumeric } from '../../json/number.js';
import { stringifyCompactly } from '../../json/stringify.js';
import type { Variables } from '../../json/template.js';
import { isObject, isString, type Json, type JsonObject, mapStrings, objectOr } from '../../json/value.js';
import { credentialsInData } from '../../secrets/data-credentials.js';
import { MASK, type Secrets } from '../../secrets/secrets.js';
import type { SeenRequest } from '../../world/upstreams/request.js';
import { Captures } from './captures.js';
import { Expectations } from './expectation.js';
import { allowingLogin, isLogin } from './logins.js';
import { type CallWorld, type Piece, withWorld } from './pieces.js';
import { Queries } from './queries.js';
import { ReplyRules } from './replies.js';
import { inTurn, RequestRules } from './requests.js';
import { Sight } from './sight.js';

/** What a call did around the server. */
export interface Effects {
  changedFiles?: string[];
  /** By upstream: the requests as they were sent. */
  received?: Map<string, SeenRequest[]>;
  /** By upstream: the replies that were made up for this call, each with its `request` and its `response`. */
  routes?: Record<string, JsonObject[]>;
}

/** All values are the real ones, with nothing hidden or masked yet. */
export interface ObservedCall extends Effects {
  /** It gets a number when an earlier test has it. */
  name: string;
  /** The keys `tool` or `prompt` with `arguments`, or `resource`, `list`, or `method` with `params`. */
  call: JsonObject;
  /** The reply. Without it, no expectation is written and nothing can be captured. */
  views?: Views;
  /** The reply of a second server to the same call, made with that server's own ids and paths. */
  again?: Views;
  /** The world of this call (`stage.world`), when it is not the writer's. */
  world?: CallWorld;
  /** The world whose paths are in `call`, when `views` come from another. */
  callWorld?: CallWorld;
  /** The world of `again`. */
  againWorld?: CallWorld;
  againEffects?: Effects;
  /** More test keys, such as `skip`, `snapshot` or `timeout`. They win over the writer's; with `snapshot` it writes no `expect`. */
  keys?: JsonObject;
  /** The test's `client`, with replies and roots but no `expect`. */
  client?: JsonObject;
}

interface WriterOptions {
  secrets: Secrets;
  world?: CallWorld;
  /** Those that the suite will have anyway (`stage.variables`). No capture takes one of their names. */
  variables?: Variables;
  /** Set when the suite is run before it is handed over, which writes its snapshots. */
  takesSnapshots?: boolean;
}

const SECRET_SKIP = `This call held a secret, which is masked as ${MASK}. Have "setup" return it as a variable, use that in its place, then remove this.`;

/** For a name or a reason to skip, where braces could be read as a variable. */
const withoutBraces = (text: string) => text.replace(/[{$](?=\{)/g, '$& ');

/** The loader would take "no" or "$CI" for a condition. */
const asReason = (text: string) => (/^\p{L}[^=]*? [^=!\s]/u.test(text) ? text : `The reason: ${text}`);

export class SuiteWriter {
  readonly #options: WriterOptions;
  readonly #captures: Captures;
  readonly #queries = new Queries();
  readonly #tests: JsonObject[] = [];
  /** Each test is printed once, and again only when it gains a capture. */
  readonly #printed: (string | undefined)[] = [];
  /** By upstream: the request with which an earlier call got a made-up token. */
  readonly #logins = new Map<string, JsonObject>();
  readonly #names = new Set<string>();
  readonly #lastNumbers = new Map<string, number>();
  /** The variable that stands for "{{" in what is sent, once one is needed. */
  #braces?: string;

  constructor(options: WriterOptions) {
    this.#options = options;
    this.#captures = new Captures(options.variables ?? new Map());
  }

  get count(): number {
    return this.#tests.length;
  }

  /** Adds a test. Calls must come in the order in which they are to run. */
  add(observed: ObservedCall): void {
    const { views, again, client, keys = {}, world = this.#options.world, againWorld = world } = observed;
    const { callWorld = world } = observed;
    const { secrets } = this.#options;
    const sent = objectOr(this.#asSent({ ...observed.call, ...(client && { client }) }, '', callWorld));
    const masked = secrets.maskValue(sent);
    for (const route of Object.values(observed.routes ?? {}).flat()) this.#captures.noteMadeUp(route);
    // A value that the call made up is no secret, even when it comes back as a "password".
    const inReplies = credentialsInData([views?.result ?? null, views?.error ?? null, again?.result ?? null]);
    secrets.notice(inReplies.filter((value) => !this.#captures.wasSent(value)));
    const second = again && { world: againWorld };
    const expectations = new Expectations(new Sight(secrets, this.#captures, world, second));
    const test: JsonObject = {
      name: this.#uniqueName(this.#asProse(observed.name, world)),
      ...masked,
      ...(views?.errorKind && { expectError: true }),
      ...this.#replyChecks(observed, expectations),
      ...this.#effectChecks(observed, expectations, world),
      ...(stringifyCompactly(masked) !== stringifyCompactly(sent) && { skip: SECRET_SKIP }),
      ...secrets.maskValue(keys),
      ...(isString(keys.skip) && { skip: asReason(this.#asProse(keys.skip, world)) }),
    };
    const index = this.#tests.push(test) - 1;
    if (!views || test.skip) return;
    this.#captures.noteReply({
      views,
      again,
      steadyEnd(text) {
        const last = expectations.sight.pieces(text).at(-1);
        return last?.kind === 'literal' ? last.text : '';
      },
      addCapture: (name, how) => {
        test.capture = { ...objectOr(test.capture), [name]: how };
        this.#printed[index] = undefined;
      },
    });
  }

  /** `head` has the suite's other keys, such as `name` and `server`. They are written as they are, with secrets masked. */
  suite(head: JsonObject): JsonObject {
    return { ...this.#head(head), tests: [...this.#tests] };
  }

  /** The suite as the text of a JSON file, in parts. A test's part stays the same as others are added. */
  parts(head: JsonObject): string[] {
    const empty = stringifyCompactly({ ...this.#head(head), tests: [] });
    if (this.#tests.length === 0) return [`${empty}\n`];
    const tests = this.#tests.map((test, index) => {
      this.#printed[index] ??= `${index > 0 ? ',' : ''}\n    ${stringifyCompactly(test, '    ')}`;
      return this.#printed[index];
    });
    return [empty.slice(0, -']\n}'.length), ...tests, '\n  ]\n}\n'];
  }

  #head({ tests: _, ...head }: JsonObject): JsonObject {
    const variables = this.#braces && { variables: { ...objectOr(head.variables), [this.#braces]: '{{' } };
    return { ...this.#options.secrets.maskValue(head), ...variables };
  }

  #replyChecks({ views, again, keys }: ObservedCall, expectations: Expectations): JsonObject {
    if (!views || keys?.snapshot) return {};
    const rules = new ReplyRules(expectations);
    const snapshot = this.#options.takesSnapshots && again && rules.snapshotOf(views, again);
    if (snapshot) return { snapshot };
    const expect = rules.ofReply(views, again ?? views);
    return expect === undefined ? {} : { expect };
  }

  #effectChecks(observed: ObservedCall, expectations: Expectations, world?: CallWorld): JsonObject {
    const { changedFiles, received, routes = {}, againEffects, call, keys } = observed;
    const rules = new RequestRules(expectations, this.#captures, this.#queries, call);
    const ofUpstream = (name: string): JsonObject => {
      const [sent, own = []] = [received?.get(name), routes[name]];
      const requests = rules.ofRoutes(own, againEffects?.routes?.[name] ?? [], sent ?? []);
      const written = own.map((route, index) => ({
        ...route,
        ...(route.request && { request: requests[index] }),
        response: this.#asData(route.response ?? {}, world),
      }));
      const sentAgain = againEffects?.received ? (againEffects.received.get(name) ?? []) : sent;
      const rule = sent && !keys?.skip ? rules.received(sent, sentAgain ?? sent) : undefined;
      return {
        ...(own.length > 0 && { routes: inTurn(written) }),
        ...(rule && { received: this.#besideLogin(name, rule, sent ?? [], own, expectations) }),
      };
    };
    const upstreams = [...new Set([...(received?.keys() ?? []), ...Object.keys(routes)])]
      .sort()
      .map((name) => [name, ofUpstream(name)] as const)
      .filter(([, checks]) => Object.keys(checks).length > 0);
    return {
      ...(changedFiles && {
        changedFiles: expectations.ofValue(changedFiles, againEffects?.changedFiles ?? changedFiles),
      }),
      ...(upstreams.length > 0 && { upstreams: Object.fromEntries(upstreams) }),
    };
  }

  #besideLogin(
    upstream: string,
    rule: Json,
    sent: SeenRequest[],
    routes: JsonObject[],
    expectations: Expectations,
  ): Json {
    if (routes.length === 0) return rule;
    const own = sent.find(isLogin);
    if (own) this.#logins.set(upstream, { method: own.method, path: own.path });
    const login = own ? undefined : this.#logins.get(upstream);
    return login ? allowingLogin(rule, expectations.ofRequest(login, login)) : rule;
  }

  /** A route's response, with variables for the world and for captured values that it repeats. */
  #asData(response: Json, world?: CallWorld): Json {
    const spell = (text: string) => {
      const pieces = withWorld(text, world, false);
      const filled = this.#captures.inPieces(pieces, '');
      const changesType = filled.some((piece) => piece.kind === 'variable' && !this.#captures.isText(piece.name));
      return this.#spell(changesType ? pieces : filled);
    };
    return this.#options.secrets.maskValue(mapStrings(response, spell, spell));
  }

  #asProse(text: string, world?: CallWorld): string {
    const hidden = (world?.hide(text) ?? text).replace(/\{\{(workspace|upstreams\.[\w-]+)\}\}/g, '<$1>');
    return withoutBraces(this.#options.secrets.maskShown(hidden));
  }

  #uniqueName(wanted: string): string {
    let name = wanted;
    while (this.#names.has(name)) {
      const number = (this.#lastNumbers.get(wanted) ?? 1) + 1;
      this.#lastNumbers.set(wanted, number);
      name = `${wanted} (${number})`;
    }
    this.#names.add(name);
    return name;
  }

  /** The value with variables for what was captured and for the world. */
  #asSent(value: Json, key: string, world?: CallWorld): Json {
    if (Array.isArray(value)) return value.map((item) => this.#asSent(item, key, world));
    if (isObject(value))
      return Object.fromEntries(
        Object.entries(value).map(([name, field]) => [
          this.#spell(withWorld(name, world, false)),
          this.#asSent(field, name, world),
        ]),
      );
    return isString(value) || isNumeric(value) ? this.#leafAsSent(value, key, world) : value;
  }

  #leafAsSent(value: string | number | bigint, key: string, world?: CallWorld): Json {
    const isInWorld = isString(value) && world !== undefined && world.hide(value) !== value;
    const pieces = withWorld(String(value), world, false);
    // A path in the workspace differs between servers, but its variable says more than a capture would.
    if (!isInWorld) this.#captures.noteSent(value, key);
    else for (const { kind, text } of pieces) if (kind === 'literal') this.#captures.noteSent(text, key);
    const name = this.#captures.nameOf(value, key);
    if (name !== undefined) return `{{${name}}}`;
    if (!isString(value)) return value;
    const filled = this.#captures.inPieces(pieces, key);
    const [only] = filled;
    const changesType = filled.length === 1 && only?.kind === 'variable' && !this.#captures.isText(only.name);
    return changesType ? value : this.#spell(filled);
  }

  #spell(pieces: Piece[]): string {
    const spellBraces = () => {
      this.#braces ??= this.#captures.declare('braces', '{{');
      return `{{${this.#braces}}}`;
    };
    return pieces
      .map((piece) => (piece.kind === 'variable' ? `{{${piece.name}}}` : piece.text.replaceAll('{{', spellBraces)))
      .join('');
  }
}
