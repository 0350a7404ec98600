import { countTokens, TOKENIZER } from '../budget/tokens.js';
import type { Opening } from '../connection/model.js';
import { stringifyJson } from '../json/stringify.js';
import { type JsonObject, objectOr } from '../json/value.js';
import { headerMismatches } from './header-annotations.js';
import type { Find } from './rules.js';
import { checkSchemas } from './schemas.js';

const ANNOTATIONS_SINCE = '2025-03-26';
const TITLES_SINCE = '2025-06-18';

export interface TokenCost {
  tokenizer: string;
  total: number;
  costliest: { name: string; tokens: number }[];
}

export function checkTool(tool: JsonObject, place: string, opening: Opening, find: Find): void {
  const { name, title } = tool;
  const { protocolVersion } = opening;
  const annotations = objectOr(tool.annotations);
  checkSchemas(tool, place, opening, find);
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
  for (const mismatch of opening.isStateless ? headerMismatches(tool.inputSchema) : [])
    find('x-mcp-header-invalid', place, `${mismatch}. Clients on HTTP must drop this tool.`);
}

/** What each tool's listing costs, the costliest first. */
export const toolCosts = (tools: JsonObject[]): TokenCost['costliest'] =>
  tools
    .map((tool) => ({ name: String(tool.name), tokens: countTokens(stringifyJson(tool)) }))
    .sort((a, b) => b.tokens - a.tokens);

export function tokenCost(tools: JsonObject[]): TokenCost {
  const costs = toolCosts(tools);
  return {
    tokenizer: TOKENIZER,
    total: costs.reduce((sum, { tokens }) => sum + tokens, 0),
    costliest: costs.slice(0, 5),
  };
}
