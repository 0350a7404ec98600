// A reply with one small change to its data, and with every copy of that data kept in step.
import type { Answered, Reply } from '../../connection/model.js';
import { isBookkeeping } from '../../expect/reply.js';
import type { Views } from '../../expect/views.js';
import { tryParseJson } from '../../json/parse.js';
import { formatPath } from '../../json/path.js';
import { stringifyJson } from '../../json/stringify.js';
import {
  arrayOr,
  deepEqual,
  descend,
  isString,
  type Json,
  type JsonObject,
  objectOr,
  omit,
  type Segment,
} from '../../json/value.js';
import { affordableChanges, applyChange, type Change, MOST_CHANGES, replaceAt, sampleChanges } from './changes.js';

interface WrongReply {
  path: string;
  change: string;
  make(): Answered;
}

/** The data of a reply, and how to put changed data back. */
interface Data {
  value: Json;
  /** What the report calls a place in it. */
  nameOf(path: Segment[]): string;
  putBack(changed: Json): Json;
}

/** The paths of the texts that `$text` joins. */
function textPaths(reply: Reply): Segment[][] {
  const { content, contents, messages } = objectOr(descend(reply, 'result'));
  const blocks: Segment[][] = [
    ...arrayOr(content).map((_, index) => ['result', 'content', index]),
    ...arrayOr(contents).map((_, index) => ['result', 'contents', index]),
    ...arrayOr(messages).map((_, index) => ['result', 'messages', index, 'content']),
  ];
  const inBlocks = blocks.flatMap((block) => [
    [...block, 'text'],
    [...block, 'resource', 'text'],
  ]);
  return [...inBlocks, ['error', 'message'], ['result', 'stdout']].filter((path) => isString(descend(reply, ...path)));
}

/** Python's default: a space after each comma and colon, all on one line. */
const spaced = (value: Json) => stringifyJson(value, 1).replace(/(,?)\n */g, (_, comma) => (comma ? ', ' : ''));

/** Writes JSON in the layout of this text, since a test may look for a piece of it. */
function writerLike(text: string): (value: Json) => string {
  const end = text.slice(text.trimEnd().length);
  const indent = /^\s*[[{]\r?\n( +)/.exec(text)?.[1]?.length;
  if (indent) return (value) => stringifyJson(value, indent) + end;
  const isSpaced = /^[^"]*"(?:[^"\\]|\\.)*"[:,] |^\[[^"]*, /.test(text);
  return (value) => (isSpaced ? spaced(value) : stringifyJson(value)) + end;
}

/** A text may copy the payload, or one of its fields. Gives a function that writes the text for another payload. */
function copierFor(text: string, payload: Json): ((changed: Json) => string) | undefined {
  const parsed = tryParseJson(text);
  const write = writerLike(text);
  if (deepEqual(parsed, payload)) return write;
  const key = Object.entries(objectOr(payload)).find(([, field]) => field === text || deepEqual(parsed, field))?.[0];
  if (key === undefined) return undefined;
  return (changed) => {
    const field = descend(changed, key) ?? '';
    return isString(field) ? field : write(field);
  };
}

function payloadData(reply: Reply, payload: Json): Data {
  const copies = textPaths(reply).map((path) => ({ path, write: copierFor(String(descend(reply, ...path)), payload) }));
  const structured = ['result', 'structuredContent'];
  return {
    value: payload,
    nameOf: (path) => formatPath(path) || '$json',
    putBack(changed) {
      let whole: Json = descend(reply, ...structured) === payload ? replaceAt(reply, structured, () => changed) : reply;
      for (const { path, write } of copies) if (write) whole = replaceAt(whole, path, () => write(changed));
      return whole;
    },
  };
}

function textData(reply: Reply, path: Segment[], isOnly: boolean): Data {
  return {
    value: descend(reply, ...path) as Json,
    nameOf: () => (isOnly ? '$text' : formatPath(path.slice(1))),
    putBack: (changed) => replaceAt(reply, path, () => changed),
  };
}

/** A list has neither a payload nor a text: its result is its data. */
function resultData(result: JsonObject): Data {
  const value = omit(result, (key) => key === 'isError' || isBookkeeping(key, result));
  const rest = omit(result, (key) => Object.hasOwn(value, key));
  return { value, nameOf: formatPath, putBack: (changed) => ({ result: { ...rest, ...objectOr(changed) } }) };
}

/** Most headers are not the server's own doing, so they are left as they are. */
function httpData(reply: Reply, answer: JsonObject): Data {
  const key = 'error' in reply ? 'error' : 'result';
  return {
    value: omit(answer, (name) => name === 'headers'),
    nameOf: (path) => formatPath(key === 'error' ? [key, ...path] : path),
    putBack: (changed) => ({ [key]: { headers: answer.headers ?? {}, ...objectOr(changed) } }),
  };
}

function dataIn(reply: Reply, { payload, result, isHttp }: Views): Data[] {
  if (isHttp) return [httpData(reply, objectOr(payload))];
  if (payload !== undefined) return [payloadData(reply, payload)];
  const paths = textPaths(reply).slice(0, MOST_CHANGES);
  return paths.length > 0 ? paths.map((path) => textData(reply, path, paths.length === 1)) : [resultData(result)];
}

export function wrongReplies(exchange: Answered, views: Views): WrongReply[] {
  const most = affordableChanges(stringifyJson(exchange.reply).length);
  const wrongReply = (data: Data, change: Change): WrongReply => ({
    path: data.nameOf(change.path),
    change: change.kind,
    make() {
      const reply = data.putBack(applyChange(data.value, change)) as Reply;
      return { ...exchange, reply, message: { ...exchange.message, ...reply } };
    },
  });
  return dataIn(exchange.reply, views).flatMap((data) =>
    sampleChanges(data.value, most).map((change) => wrongReply(data, change)),
  );
}
