// What each result must look like. A test holds these rules to the schemas of both official SDKs.
import { isNumeric } from '../../json/number.js';
import { child, isString, type Json } from '../../json/value.js';
import { RESERVED, STATELESS_REVISION } from '../revisions.js';
import {
  among,
  anyObject,
  boolean,
  byType,
  is,
  listOf,
  object,
  optional,
  recordOf,
  type ShapeRule,
  string,
  tolerated,
} from './rules.js';

const DATE_TIME = /^(\d{4}-\d\d-\d\d)T([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?(Z|[+-]([01]\d|2[0-3]):[0-5]\d)$/;

function isDateTime(value: Json): boolean {
  const day = isString(value) && DATE_TIME.exec(value)?.[1];
  // Date would turn 30 February into a day of March.
  return day ? new Date(day).toJSON()?.startsWith(day) === true : false;
}

/** As `atob` reads it: white space is skipped, and the padding may be left out. */
function isBase64(value: Json): boolean {
  if (!isString(value)) return false;
  const packed = value.replace(/[\t\n\f\r ]+/g, '');
  const digits = packed.length % 4 === 0 ? packed.replace(/==?$/, '') : packed;
  return digits.length % 4 !== 1 && !/[^A-Za-z\d+/]/.test(digits);
}

const text = optional(string);
const flag = optional(boolean);
const _meta = optional(anyObject);
const base64 = is('Base64', isBase64);
const role = among('user', 'assistant');

const annotations = optional(
  object({
    audience: optional(listOf(role)),
    priority: optional(is('a number from 0 to 1', (value) => typeof value === 'number' && value >= 0 && value <= 1)),
    lastModified: optional(is('an ISO 8601 time with seconds and a zone', isDateTime)),
  }),
);

const icon = object({
  src: string,
  mimeType: text,
  sizes: optional(listOf(string)),
  theme: optional(among('light', 'dark')),
});

const listed = { name: string, title: text, description: text, icons: optional(listOf(icon)), _meta };
const size = optional(is('a number', isNumeric));
const resource = object({ ...listed, uri: string, mimeType: text, size, annotations });
const template = object({ ...listed, uriTemplate: string, mimeType: text, annotations });
const promptArgument = object({ name: string, description: text, required: flag });
const prompt = object({ ...listed, arguments: optional(listOf(promptArgument)) });

const textContents = object({ uri: string, mimeType: text, _meta, text: string });
const blobContents = object({ uri: string, mimeType: text, _meta, blob: base64 });

function contents(value: Json | undefined): ReturnType<ShapeRule> {
  const isBlob = child(value, 'blob') !== undefined && !isString(child(value, 'text'));
  return isBlob ? blobContents(value) : textContents(value);
}

function contentBlock(revision: string): ShapeRule {
  const media = object({ data: base64, mimeType: string, annotations, _meta });
  const since = (first: string, rule: ShapeRule) =>
    revision < first ? tolerated(`is of a type that came only with revision ${first}`, rule) : rule;
  return byType({
    text: object({ text: string, annotations, _meta }),
    image: media,
    audio: since('2025-03-26', media),
    resource_link: since('2025-06-18', resource),
    resource: object({ resource: contents, annotations, _meta }),
  });
}

const toolHints = optional(
  object({ title: text, readOnlyHint: flag, destructiveHint: flag, idempotentHint: flag, openWorldHint: flag }),
);

function resultsWithHandshake(block: ShapeRule) {
  const token = is('a string or an integer', (value) => isString(value) || Number.isSafeInteger(value));
  const meta = object({
    progressToken: optional(token),
    [`${RESERVED}related-task`]: optional(object({ taskId: string })),
  });
  const schema = object({
    type: among('object'),
    properties: optional(recordOf(is('an object', (value) => typeof value === 'object' && value !== null))),
    required: optional(listOf(string)),
  });
  const blocks = listOf(block);
  const absent = tolerated('is missing, though the specification requires it', optional(blocks));
  return {
    common: { _meta: optional(meta) },
    cached: {},
    tool: {
      inputSchema: schema,
      outputSchema: optional(schema),
      execution: optional(object({ taskSupport: optional(among('required', 'optional', 'forbidden')) })),
    },
    call: {
      content: (value: Json | undefined) => (value === undefined ? absent(value) : blocks(value)),
      structuredContent: optional(anyObject),
    },
  };
}

function statelessResults(block: ShapeRule) {
  return {
    common: { _meta, resultType: among('complete') },
    cached: {
      ttlMs: is('a whole number from 0', (value) => Number.isSafeInteger(value) && Number(value) >= 0),
      cacheScope: among('public', 'private'),
    },
    tool: {
      inputSchema: object({ $schema: text, type: among('object') }),
      outputSchema: optional(object({ $schema: text })),
    },
    call: { content: listOf(block) },
  };
}

/** The rule for the result of each method. */
export function resultRules(revision: string): Record<string, ShapeRule> {
  const block = contentBlock(revision);
  const { common, cached, tool, call } = (revision === STATELESS_REVISION ? statelessResults : resultsWithHandshake)(
    block,
  );
  const page = (key: string, item: ShapeRule) =>
    object({ ...common, ...cached, nextCursor: text, [key]: listOf(item) });
  return {
    'tools/call': object({ ...common, ...call, isError: flag }),
    'resources/read': object({ ...common, ...cached, contents: listOf(contents) }),
    'prompts/get': object({ ...common, description: text, messages: listOf(object({ role, content: block })) }),
    'tools/list': page('tools', object({ ...listed, ...tool, annotations: toolHints })),
    'resources/list': page('resources', resource),
    'resources/templates/list': page('resourceTemplates', template),
    'prompts/list': page('prompts', prompt),
  };
}
