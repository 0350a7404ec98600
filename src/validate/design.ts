// Advice on what makes tools easy for a model to use. None of it is in the specification.
import { preview } from '../json/preview.js';
import { subschemas } from '../json/subschemas.js';
import { child, isString, type Json, type JsonObject, objectOr } from '../json/value.js';
import { folded } from '../schema/fold.js';
import { series, someOf } from '../text/words.js';
import type { Find } from './rules.js';
import { toolCosts } from './tools.js';

const MOST_TOKENS = 200;
const TYPE_KEYWORDS = ['type', 'enum', 'const', '$ref', 'anyOf', 'oneOf', 'allOf'];
const STYLES = { snake_case: /[^_]_[^_]/, 'kebab-case': /[^-]-[^-]/, camelCase: /[a-z][A-Z]/ };

function argumentsOf({ inputSchema = {} }: JsonObject): [string, Json][] {
  const { properties } = objectOr(folded(inputSchema, inputSchema));
  return Object.entries(objectOr(properties)).map(([name, schema]) => [name, folded(schema, inputSchema) || schema]);
}

/** Generators often put the description of an optional argument on a branch of its `anyOf`. */
const isDescribed = (argument: Json) =>
  subschemas(argument).some(
    ({ schema: { description }, path }) =>
      (path.length === 0 || (path.length === 2 && /Of$/.test(String(path[0])))) &&
      isString(description) &&
      description.trim() !== '',
  );

const isTyped = (argument: Json) => TYPE_KEYWORDS.some((keyword) => child(argument, keyword) !== undefined);

function checkArguments(tool: JsonObject, find: Find): void {
  const place = `tool ${preview(tool.name)}`;
  const namesWithout = (has: (argument: Json) => boolean) =>
    someOf(
      argumentsOf(tool).flatMap(([name, schema]) => (has(schema) ? [] : preview(name))),
      5,
    );
  const [undescribed, untyped] = [namesWithout(isDescribed), namesWithout(isTyped)];
  if (undescribed) find('argument-description', place, `There is no description for ${undescribed}.`);
  if (untyped) find('argument-type', place, `There is no type for ${untyped}.`);
}

function checkNaming(subject: string, names: string[], find: Find): void {
  const styleOf = (name: string) => Object.entries(STYLES).find(([, pattern]) => pattern.test(name))?.[0];
  const used = Object.keys(STYLES).flatMap((style) => {
    const inStyle = [...new Set(names)].filter((name) => styleOf(name) === style);
    return inStyle.length > 0 ? `${style} (${someOf([preview(inStyle[0]), ...inStyle.slice(1)], 1)})` : [];
  });
  if (used.length > 1) find('mixed-naming', 'tools/list', `The names of ${subject} mix ${series(used, 'and')}.`);
}

export function checkDesign(tools: JsonObject[], find: Find): void {
  for (const tool of tools) checkArguments(tool, find);
  for (const { name, tokens } of toolCosts(tools).filter(({ tokens }) => tokens > MOST_TOKENS))
    find('tool-tokens', `tool ${preview(name)}`, `It costs ${tokens} tokens, more than ${MOST_TOKENS}.`);
  const toolNames = tools.map(({ name }) => String(name));
  const argumentNames = tools.flatMap(argumentsOf).map(([name]) => name);
  checkNaming('tools', toolNames, find);
  checkNaming('arguments', argumentNames, find);
}
