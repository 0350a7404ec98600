import { countTokens, TOKENIZER } from '../../budget/tokens.js';
import type { Opening } from '../../connection/model.js';
import { compileSchema } from '../../expect/json-schema.js';
import { preview } from '../../json/preview.js';
import { stringifyJson } from '../../json/stringify.js';
import { isObject, type Json, type JsonObject, objectOr } from '../../json/value.js';
import { messageOf } from '../../problem.js';
import type { Find } from './rules.js';

const ANNOTATIONS_SINCE = '2025-03-26';
const TITLES_SINCE = '2025-06-18';

export interface TokenCost {
  tokenizer: string;
  total: number;
  costliest: { name: string; tokens: number }[];
}

function whySchemaIsInvalid(schema: Json | undefined, mustBeObject: boolean): string | undefined {
  if (!isObject(schema)) return `must be a JSON Schema object, not ${preview(schema)}`;
  if (mustBeObject && schema.type !== 'object') return `must have "type": "object", not ${preview(schema.type)}`;
  try {
    compileSchema(schema, 'valid');
    return undefined;
  } catch (error) {
    return `does not compile: ${messageOf(error).split(', data')[0]}`;
  }
}

export function checkTool(
  tool: JsonObject,
  place: string,
  { protocolVersion, isStateless }: Opening,
  find: Find,
): void {
  const { name, title, inputSchema, outputSchema } = tool;
  const annotations = objectOr(tool.annotations);
  const [ofInput, ofOutput] = [
    whySchemaIsInvalid(inputSchema, true),
    outputSchema === undefined ? undefined : whySchemaIsInvalid(outputSchema, !isStateless),
  ];
  if (ofInput) find('input-schema-invalid', place, `Its inputSchema ${ofInput}.`);
  if (ofOutput) find('output-schema-invalid', place, `Its outputSchema ${ofOutput}.`);
  if (!/^[\w.-]{1,128}$/.test(String(name)))
    find('tool-name', place, 'A name should be 1 to 128 letters, digits, "_", "-" and ".".');
  if (protocolVersion >= TITLES_SINCE && !title && !annotations.title)
    find('missing-title', place, 'It has no title to show to people.');
  if (protocolVersion >= ANNOTATIONS_SINCE && !Object.keys(annotations).some((key) => key.endsWith('Hint'))) {
    find(
      'missing-annotations',
      place,
      'It has no annotations such as readOnlyHint, so clients must assume that it destroys data.',
    );
  }
  if (annotations.readOnlyHint === true && annotations.destructiveHint === true)
    find('contradictory-annotations', place, 'It is marked both readOnlyHint and destructiveHint.');
}

export function tokenCost(tools: JsonObject[]): TokenCost {
  const costs = tools.map((tool) => ({ name: String(tool.name), tokens: countTokens(stringifyJson(tool)) }));
  return {
    tokenizer: TOKENIZER,
    total: costs.reduce((sum, { tokens }) => sum + tokens, 0),
    costliest: costs.sort((a, b) => b.tokens - a.tokens).slice(0, 5),
  };
}
