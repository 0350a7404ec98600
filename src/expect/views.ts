import type { Reply } from '../connection/model.js';
import { looksLikeCollection, tryParseJson } from '../json/parse.js';
import { lookUp, type Selector } from '../json/path.js';
import { asText } from '../json/template.js';
import { arrayOr, child, isString, type Json, type JsonObject, mapStrings } from '../json/value.js';

export type ErrorKind = 'protocol' | 'tool' | 'http';

const SDK_PREFIX = /^MCP error (-?\d+): /;

function textsOf(result: JsonObject): string[] {
  const blocks = [
    ...arrayOr(result.content),
    ...arrayOr(result.contents),
    ...arrayOr(result.messages).flatMap((message) => child(message, 'content') ?? []),
  ];
  return blocks.map((block) => child(block, 'text') ?? child(child(block, 'resource'), 'text')).filter(isString);
}

/** The SDK adds its prefix once for each layer that passes the error on. */
function withoutPrefix(error: JsonObject): JsonObject {
  const [prefix, code] = (isString(error.message) && SDK_PREFIX.exec(error.message)) || [];
  if (prefix === undefined) return error;
  return withoutPrefix({ code: Number(code), ...error, message: String(error.message).slice(prefix.length) });
}

/** The ways in which an expectation, a capture or a snapshot can see one reply. Each is worked out on first use. */
export class Views {
  /** Of a JSON-RPC error this is `{error}`. */
  readonly result: JsonObject;
  errorKind: ErrorKind | undefined;
  /** It is a file or a command's output, and no reply. */
  isPlainText = false;
  /** It is an HTTP response, and no JSON-RPC. */
  isHttp = false;
  #texts?: string[];
  #payload?: { value: Json | undefined };

  /** `message` is the whole response, envelope included. */
  constructor(
    reply: Reply,
    readonly message: JsonObject = reply,
  ) {
    if ('error' in reply) {
      const error = withoutPrefix(reply.error);
      this.result = { error };
      this.errorKind = 'protocol';
      this.#texts = [error.message].filter(isString);
      this.#payload = { value: undefined };
    } else {
      this.result = reply.result;
      this.errorKind = reply.result.isError === true ? 'tool' : undefined;
    }
  }

  /** For a file, or a command's output: its text, and as the payload its JSON. */
  static ofText(text: string, result: JsonObject = {}): Views {
    const views = new Views({ result });
    views.#texts = [text];
    views.isPlainText = true;
    return views;
  }

  /** The payload is `{status, headers, body}`, whether that is the whole result or its `error`. */
  static ofHttp(result: JsonObject): Views {
    const views = new Views({ result });
    const answer = result.error ?? result;
    views.#payload = { value: answer };
    views.#texts = [asText(child(answer, 'body') ?? '')];
    views.isHttp = true;
    if (Number(child(answer, 'status')) >= 400) views.errorKind = 'http';
    return views;
  }

  /** The same reply, with every string and key in it changed. */
  mapText(change: (text: string) => string): Views {
    const result = mapStrings(this.result, change, change) as JsonObject;
    if (this.isHttp) return Views.ofHttp(result);
    if (this.isPlainText) return Views.ofText(change(this.text ?? ''), result);
    return new Views(this.errorKind === 'protocol' ? { error: result.error as JsonObject } : { result });
  }

  get text(): string | undefined {
    this.#texts ??= textsOf(this.result);
    return this.#texts.length === 0 ? undefined : this.#texts.join('\n');
  }

  /** `structuredContent`, or else the only text when that is a JSON object or array. */
  get payload(): Json | undefined {
    this.#payload ??= { value: this.result.structuredContent ?? this.#parseOnlyText() };
    return this.#payload.value;
  }

  /** The most useful view to quote in a message. */
  get gist(): Json {
    return this.payload ?? this.text ?? this.result;
  }

  /** Either kind of error as `{code, message, data}`, or the `error` field of a tool error's payload. */
  get error(): Json | undefined {
    if (this.errorKind === 'http') return this.payload;
    if (this.errorKind !== 'tool') return this.errorKind && this.result.error;
    return child(this.payload, 'error') ?? withoutPrefix({ message: this.text ?? '' });
  }

  /** What `$result`, `$json` and `$text` name. */
  named(name: ViewName): Json | undefined {
    if (name === '$result') return this.result;
    return name === '$json' ? this.payload : this.text;
  }

  /** Looks in the result, then in the payload. `root` is where it was found. */
  find(select: (root: Json) => Json | undefined): { value: Json; root: Json } | undefined {
    for (const place of PLACES) {
      const root = place(this);
      const value = root === undefined ? undefined : select(root);
      if (root !== undefined && value !== undefined) return { value, root };
    }
    return undefined;
  }

  /** The value at a path, looked up as a top-level field of `expect` is. The path may start with a view's name. */
  lookUp(selector: Selector, deadline: number): Json | undefined {
    const name = VIEW_NAMES.find((view) => selector.text.startsWith(view));
    const view = name && this.named(name);
    if (name && view !== undefined) return lookUp(selector, { [name]: view }, deadline);
    return this.find((root) => lookUp(selector, root, deadline))?.value;
  }

  #parseOnlyText(): Json | undefined {
    const { text } = this;
    return text !== undefined && this.#texts?.length === 1 && looksLikeCollection(text)
      ? tryParseJson(text)
      : undefined;
  }
}

export const VIEW_NAMES = ['$result', '$json', '$text'] as const;
export type ViewName = (typeof VIEW_NAMES)[number];

const PLACES: ((views: Views) => Json | undefined)[] = [
  (views) => views.result,
  (views) => views.payload,
  (views) => (views.errorKind === 'tool' || views.errorKind === 'http' ? { error: views.error ?? null } : undefined),
];
