// What a tool's error says was wrong with a reply. zod and pydantic name the path and the type.
import { tryParseJson } from '../../json/parse.js';
import {
  arrayOr,
  child,
  isObject,
  isString,
  type Json,
  type JsonObject,
  type Segment,
  stringOr,
} from '../../json/value.js';

export interface Complaint {
  /** From the value that was checked, which may lie anywhere in a reply. */
  path: Segment[];
  /** As the validator names it, such as "int" or "array". */
  type?: string;
  format?: string;
  /** One of the few that it takes. */
  value?: Json;
  /** The text that stood there. */
  got?: string;
  isMissing?: boolean;
  isUnwanted?: boolean;
}

const MOST_READ = 2 ** 21;
/** The SDK has checked the call's arguments or the form of its result, so the paths do not lie in a reply. */
const NOT_ABOUT_A_REPLY = /Invalid tools\/call result|Input validation error/;
const FIRST_QUOTED = /['"]([^'"]*)['"]/;

const segmentsOf = (text: string): Segment[] =>
  (text.match(/[^.[\]"\s]+/g) ?? []).map((each) => (/^\d+$/.test(each) ? Number(each) : each));

/** The branch of a union that asks for the least, unless that is one that takes only null. */
function plainestBranch(issue: Json): Json[] {
  const branches = arrayOr(child(issue, 'unionErrors') ?? child(issue, 'errors')).map((branch) =>
    arrayOr(child(branch, 'issues') ?? branch),
  );
  const wantsNothing = ([first]: Json[]) => Number(/^(null|undefined)$/.test(String(child(first, 'expected'))));
  return branches.toSorted((a, b) => wantsNothing(a) - wantsNothing(b))[0] ?? [];
}

/** A value that the issue allows, if it tells one. */
function allowedBy(issue: JsonObject): Json | undefined {
  const { code, expected, options, values, minimum, maximum, inclusive } = issue;
  if (code === 'invalid_literal') return expected;
  if (code === 'invalid_type') return FIRST_QUOTED.exec(String(expected))?.[1];
  if ((issue.type ?? issue.origin) !== 'number') return arrayOr(options ?? values)[0];
  const step = inclusive ? 0 : 1;
  return minimum === undefined ? Number(maximum ?? 1) - step : Number(minimum) + step;
}

/** An issue of zod 3 or 4. In zod 4, the paths within a union start at the union. */
function ofIssue(issue: Json, above: Segment[]): Complaint[] {
  if (!isObject(issue) || !Array.isArray(issue.path)) return [];
  const { code, expected, received, validation, format, keys, errors, message } = issue;
  const path = [...above, ...(issue.path as Segment[])];
  const value = allowedBy(issue);
  if (value !== undefined) return [{ path, value }];
  if (code === 'invalid_union') return plainestBranch(issue).flatMap((each) => ofIssue(each, errors ? path : above));
  if (code === 'unrecognized_keys')
    return arrayOr(keys).map((key) => ({ path: [...path, String(key)], isUnwanted: true }));
  if (code !== 'invalid_type') return [{ path, format: stringOr(validation ?? format) }];
  return [{ path, type: String(expected), isMissing: /undefined/.test(`${received} ${message}`) }];
}

function issuesIn(text: string): Complaint[] {
  const start = text.search(/\[\s*\{\s*"/);
  const issues = start === -1 ? undefined : tryParseJson(text.slice(start, text.lastIndexOf(']') + 1));
  return arrayOr(issues).flatMap((issue) => ofIssue(issue, []));
}

/** One message of zod or pydantic, in words. */
function ofMessage(path: Segment[], message: string): Complaint[] {
  const value = /(?:expected(?: one of)?|should be) (['"])(.*?)\1/i.exec(message)?.[2];
  if (value !== undefined) return [{ path, value }];
  if (/extra_forbidden/.test(message)) return [{ path, isUnwanted: true }];
  const isMissing = /required|received undefined/i.test(message);
  const format = /(?:invalid|valid) (?:ISO )?(url|email|uuid|datetime|date)\b/i.exec(message)?.[1]?.toLowerCase();
  const type = /(?:expected|should be a valid|should be an) (\w+)/i.exec(message)?.[1];
  if (format) return [{ path, format }];
  return type || isMissing ? [{ path, type, isMissing }] : [];
}

/** How messages are joined with their paths: by pydantic, by zod 4 and the SDK, and by hand. */
const LAYOUTS = [
  /^(?<path>[\w.-]{1,300})\n {2}(?<message>.{1,300})/gm,
  /(?<message>Invalid [^\n]{1,200}?|Required|Expected [^\n]{1,100}?)(?:\n +→)? at "?(?<path>[\w.[\]-]{1,300})/g,
  /(?<![\w.-])(?<path>[\w.[\]-]{1,300}): (?<message>Required|(?:Expected|Invalid (?!arguments))[^,;\n]{1,200}(?:, received \w+)?)/g,
];

function messagesIn(text: string): Complaint[] {
  const byLayout = LAYOUTS.map((layout) =>
    [...text.matchAll(layout)].flatMap(({ groups: { path = '', message = '' } = {} }) =>
      ofMessage(segmentsOf(path), message),
    ),
  );
  return byLayout.find((each) => each.length > 0) ?? [];
}

/** A result that breaks the tool's output schema, in the words of ajv. */
function schemaFailuresIn(text: string): Complaint[] {
  return [...text.matchAll(/^structuredContent(.{0,300}?): must (.{1,600})/gm)].map(([, place = '', rule = '']) => ({
    path: segmentsOf(place),
    got: /, got "(.*)"$/.exec(rule)?.[1],
    value: tryParseJson(/^be equal to [^(]*\(\[?("[^"]*"|[\w.-]+)/.exec(rule)?.[1] ?? ''),
    format: /^match format "([\w-]+)"/.exec(rule)?.[1],
    type: /^be (?:null,)?(\w+)/.exec(rule)?.[1],
  }));
}

/** Python's KeyError, of which a server often shows only the name in quotes. */
function missingKeyIn(text: string): Complaint[] {
  const key = /(?:^|KeyError\W{1,2}|: )'([\w-]+)'\)?$/.exec(text.trim().slice(-300))?.[1];
  return key === undefined ? [] : [{ path: [key], isMissing: true }];
}

export function complaintsIn(error: string): Complaint[] {
  const text = error.slice(0, MOST_READ);
  if (NOT_ABOUT_A_REPLY.test(text)) return [];
  // An error may come as JSON that holds the validator's text.
  const inner = Object.values(tryParseJson(text) ?? {}).filter(isString);
  for (const each of [text, ...inner])
    for (const read of [schemaFailuresIn, issuesIn, messagesIn, missingKeyIn]) {
      const complaints = read(each);
      if (complaints.length > 0) return complaints;
    }
  return [];
}
