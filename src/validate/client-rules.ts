// What clients and model APIs refuse although it is valid MCP. Each rule was read from its source, not tried on the client.
import { formatPath } from '../json/path.js';
import { preview } from '../json/preview.js';
import { type Subschema, subschemas } from '../json/subschemas.js';
import { arrayOr, asDoubles, child, isObject, isString, type Json, type JsonObject, objectOr } from '../json/value.js';
import { ajvDraft7 } from '../libraries.js';
import { messageOf } from '../problem.js';
import { metaSchemaMismatch } from './meta-schemas.js';
import { booleanProperty } from './schemas.js';

export const CLIENTS = [
  'openai',
  'anthropic',
  'claude-code',
  'gemini',
  'vscode',
  'cursor',
  'typescript-sdk',
  'python-sdk',
] as const;

export type ClientName = (typeof CLIENTS)[number];

export interface Offer {
  serverName: string;
  instructions?: string;
  tools: JsonObject[];
}

/** Says what is wrong, if anything is. */
type ToolCheck = (tool: JsonObject, offer: Offer) => string | false | undefined;

export interface ClientRule {
  client: ClientName;
  /** Completes "openai would … 2 tools". It is "refuse" unless given. */
  effect?: string;
  source: string;
  /** The date of an issue, or the month in which a file was read. */
  date: string;
  ofTool?: ToolCheck;
  ofServer?: (offer: Offer) => string | false;
}

const MOST_OPENAI_TOOLS = 128;
const LONGEST_CLAUDE_CODE_TEXT = 2048;
const CURSOR_NAME_LIMIT = 60;
const COMBINATORS = ['oneOf', 'anyOf', 'allOf'];
const UNSEEN_BY_VSCODE = [
  '$defs',
  'definitions',
  'prefixItems',
  'additionalItems',
  'unevaluatedItems',
  'unevaluatedProperties',
  'propertyNames',
  'dependentSchemas',
];

/** What several rules were read from. */
const VSCODE = {
  client: 'vscode',
  source:
    'https://github.com/microsoft/vscode-copilot-chat/blob/main/src/extension/tools/common/toolSchemaNormalizer.ts',
  date: '2026-12',
} as const;
const TYPESCRIPT_SDK = {
  client: 'typescript-sdk',
  effect: 'refuse the whole list because of',
  source: 'https://www.npmjs.com/package/@modelcontextprotocol/sdk/v/1.32.3',
  date: '2026-12',
} as const;
const GEMINI_FIELDS_SOURCE = 'https://github.com/taylorwilsdon/google_workspace_mcp/issues/1099';

const hasType = (schema: JsonObject, type: string) => [schema.type].flat().includes(type);

/** A check of every schema within one of a tool's two, which names the first that breaks the rule. */
const anywhereIn =
  (field: string, breaks: (found: Subschema, all: Subschema[]) => boolean, complaint: string): ToolCheck =>
  (tool) => {
    const [first, ...others] = subschemas(tool[field]).filter((found, _, all) => breaks(found, all));
    const more = others.length > 0 ? ` (and ${others.length} more in this tool)` : '';
    return first && `${formatPath([field, ...first.path])} ${complaint}${more}.`;
  };

const atRoot =
  (keywords: string[]): ToolCheck =>
  ({ inputSchema }) => {
    const keyword = keywords.find((each) => child(inputSchema, each) !== undefined);
    return keyword && `Its inputSchema has "${keyword}" at the root.`;
  };

function tooLong(subject: string, text: Json | undefined): string | false {
  if (!isString(text) || text.length <= LONGEST_CLAUDE_CODE_TEXT) return false;
  return `Only ${LONGEST_CLAUDE_CODE_TEXT} of the ${text.length} characters of its ${subject} reach the model.`;
}

const lacksType = ({ schema, under }: Subschema) =>
  (under === 'properties' || under === 'items') && ['type', '$ref', ...COMBINATORS].every((key) => !(key in schema));

const requiresUndefined = ({ schema }: Subschema) =>
  arrayOr(schema.required).some((name) => isString(name) && child(schema.properties, name) === undefined);

/** VS Code looks for arrays only under the keywords that it knows. */
const isSeenByVscode = ({ path }: Subschema, all: Subschema[]) =>
  !all.some(
    (outer) => UNSEEN_BY_VSCODE.includes(outer.under ?? '') && outer.path.every((step, index) => step === path[index]),
  );

/** Compiles as the official client does when it lists tools: as draft-07, with patterns in Unicode mode. */
function whyOfficialClientCannotCompile({ outputSchema }: JsonObject): string | undefined {
  if (!isObject(outputSchema)) return undefined;
  const ajv = new (ajvDraft7().Ajv)({ strict: false, validateSchema: false, logger: false });
  try {
    ajv.compile(asDoubles(outputSchema) as object);
    return undefined;
  } catch (error) {
    return `Its outputSchema does not compile there: ${messageOf(error)}.`;
  }
}

export const CLIENT_RULES = {
  'openai-tool-name': {
    client: 'openai',
    source: 'https://github.com/openai/openai-python/blob/main/src/openai/types/shared_params/function_definition.py',
    date: '2026-12',
    ofTool: ({ name }) => !/^[\w-]{1,64}$/.test(String(name)) && 'A name must be 1 to 64 letters, digits, "_" and "-".',
  },
  'openai-array-items': {
    client: 'openai',
    source: 'https://github.com/digitalocean-labs/mcp-digitalocean/issues/265',
    date: '2026-02-14',
    ofTool: anywhereIn(
      'inputSchema',
      ({ schema }) => hasType(schema, 'array') && schema.items === undefined,
      'is an array with no "items"',
    ),
  },
  'openai-properties': {
    client: 'openai',
    source: 'https://github.com/posit-dev/mcptools/issues/89',
    date: '2026-02-28',
    ofTool: ({ inputSchema }) =>
      child(inputSchema, 'properties') === undefined && 'Its inputSchema has no "properties". An empty one will do.',
  },
  'openai-root-combinator': {
    client: 'openai',
    source: 'https://github.com/makenotion/notion-mcp-server/issues/340',
    date: '2026-08-05',
    ofTool: atRoot(COMBINATORS),
  },
  'openai-tool-count': {
    client: 'openai',
    source: 'https://github.com/microsoft/mcp-interviewer/blob/main/README.md',
    date: '2026-12',
    ofServer: ({ tools }) =>
      tools.length > MOST_OPENAI_TOOLS && `It has ${tools.length} tools, and one request takes ${MOST_OPENAI_TOOLS}.`,
  },
  'anthropic-tool-name': {
    client: 'anthropic',
    source: 'https://github.com/home-assistant/core/issues/147760',
    date: '2025-06-29',
    ofTool: ({ name }) =>
      !/^[\w-]{1,128}$/.test(String(name)) && 'A name must be 1 to 128 letters, digits, "_" and "-".',
  },
  'anthropic-root-combinator': {
    client: 'anthropic',
    source: 'https://github.com/makenotion/notion-mcp-server/issues/341',
    date: '2026-08-05',
    ofTool: atRoot(COMBINATORS),
  },
  'anthropic-argument-name': {
    client: 'anthropic',
    source: 'https://github.com/anthropics/claude-code/issues/79418',
    date: '2026-07-20',
    ofTool({ inputSchema }) {
      const name = Object.keys(objectOr(child(inputSchema, 'properties'))).find((key) => !/^[\w.-]{1,64}$/.test(key));
      return (
        name !== undefined && `The argument name ${preview(name)} is not 1 to 64 letters, digits, "_", "-" and ".".`
      );
    },
  },
  'anthropic-draft': {
    client: 'anthropic',
    source: 'https://github.com/hyperdxio/hyperdx/pull/2925',
    date: '2026-08-17',
    ofTool({ inputSchema = {} }) {
      const mismatch = metaSchemaMismatch(inputSchema, '2020-12');
      return mismatch && `Its inputSchema is not valid as 2020-12: ${mismatch}.`;
    },
  },
  'claude-code-long-text': {
    client: 'claude-code',
    effect: 'cut the text of',
    source: 'https://github.com/anthropics/claude-code/issues/81268',
    date: '2026-07-26',
    ofTool: ({ description }) => tooLong('description', description),
    ofServer: ({ instructions }) => tooLong('instructions', instructions),
  },
  'gemini-type-list': {
    client: 'gemini',
    source: GEMINI_FIELDS_SOURCE,
    date: '2026-09-06',
    ofTool: anywhereIn('inputSchema', ({ schema }) => Array.isArray(schema.type), 'has a list as its "type"'),
  },
  'gemini-const': {
    client: 'gemini',
    source: GEMINI_FIELDS_SOURCE,
    date: '2026-09-06',
    ofTool: anywhereIn('inputSchema', ({ schema }) => 'const' in schema, 'has "const"'),
  },
  'gemini-required': {
    client: 'gemini',
    source: 'https://github.com/MarkusPfundstein/mcp-obsidian/issues/105',
    date: '2026-01-18',
    ofTool: anywhereIn('inputSchema', requiresUndefined, 'requires a name that is not in its "properties"'),
  },
  'gemini-missing-type': {
    client: 'gemini',
    source: 'https://github.com/taylorwilsdon/google_workspace_mcp/issues/197',
    date: '2025-08-30',
    ofTool: anywhereIn('inputSchema', lacksType, 'has no "type"'),
  },
  'gemini-enum': {
    client: 'gemini',
    source: 'https://github.com/decolua/9router/pull/380',
    date: '2026-03-21',
    ofTool: anywhereIn(
      'inputSchema',
      ({ schema }) => 'enum' in schema && !hasType(schema, 'string'),
      'has "enum" without "type": "string"',
    ),
  },
  'vscode-draft': {
    ...VSCODE,
    ofTool({ inputSchema = {} }) {
      const mismatch = metaSchemaMismatch(inputSchema, 'ajv-draft-07');
      return mismatch && `Its inputSchema is not valid as draft-07: ${mismatch}.`;
    },
  },
  'vscode-array-items': {
    ...VSCODE,
    ofTool: anywhereIn(
      'inputSchema',
      (found, all) => found.schema.type === 'array' && !found.schema.items && isSeenByVscode(found, all),
      'is an array with no "items"',
    ),
  },
  'vscode-root-combinator': {
    ...VSCODE,
    effect: 'drop part of the schema of',
    ofTool: atRoot([...COMBINATORS, 'not', 'if', 'then', 'else']),
  },
  'cursor-name-length': {
    client: 'cursor',
    source: 'https://github.com/ComposioHQ/composio/issues/2788',
    date: '2026-02-27',
    ofTool({ name }, { serverName }) {
      const length = serverName.length + String(name).length;
      return (
        length >= CURSOR_NAME_LIMIT &&
        `With the server's name, ${preview(serverName)}, its name has ${length} characters. Keep them under ${CURSOR_NAME_LIMIT}.`
      );
    },
  },
  'typescript-sdk-boolean-schema': {
    ...TYPESCRIPT_SDK,
    ofTool({ inputSchema, outputSchema }) {
      const name = booleanProperty(inputSchema) ?? booleanProperty(outputSchema);
      return name !== undefined && `The schema of the property ${preview(name)} is a boolean, not an object.`;
    },
  },
  'typescript-sdk-output-schema': {
    ...TYPESCRIPT_SDK,
    ofTool: whyOfficialClientCannotCompile,
  },
  'python-sdk-nullable': {
    client: 'python-sdk',
    effect: 'refuse a null in the results of',
    source: 'https://github.com/modelcontextprotocol/python-sdk/blob/main/src/mcp/client/session.py',
    date: '2026-12',
    ofTool: anywhereIn(
      'outputSchema',
      ({ schema }) => schema.nullable === true && 'type' in schema && !hasType(schema, 'null'),
      'has "nullable", which Python ignores, in place of "null" in its "type"',
    ),
  },
} satisfies Record<string, ClientRule>;

export type ClientRuleId = keyof typeof CLIENT_RULES;
