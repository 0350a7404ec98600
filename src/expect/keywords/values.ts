import { isInteger } from '../../json/number.js';
import { preview } from '../../json/preview.js';
import { child, isObject, isString, type Json, kindOf, mapStrings } from '../../json/value.js';
import { messageOf } from '../../problem.js';
import { series, withArticle } from '../../text/words.js';
import { compileSchema, type Strictness } from '../json-schema.js';
import { clashOf, withKind } from '../kind-clash.js';
import { keyOf } from '../value-key.js';
import {
  aBoolean,
  aList,
  anything,
  BadArgument,
  type BuiltCheck,
  caseFolder,
  type EnclosingRule,
  type Keywords,
} from './keyword.js';

export const TYPES = ['string', 'number', 'integer', 'boolean', 'null', 'array', 'object'];

const isType = (name: Json) => TYPES.includes(name as string);

function typeCheck(names: string[]): BuiltCheck {
  return {
    stopsOnFailure: true,
    test(value, matching, source) {
      if (names.includes(kindOf(value)) || (names.includes('integer') && isInteger(value))) return;
      matching.differs(series(names.map(withArticle)), source, value, withKind(value));
    },
  };
}

function enumCheck(allowed: Json[], rule: EnclosingRule, wanted: () => string): BuiltCheck {
  const fold = caseFolder(rule);
  const foldedKey = (value: Json) => keyOf(mapStrings(value, fold));
  const keys = new Set(allowed.map(foldedKey));
  return {
    test(value, matching, source) {
      if (keys.has(foldedKey(value))) return;
      const [first = null] = allowed;
      const clash = allowed.every((each) => clashOf(each, value)) ? clashOf(first, value, source) : undefined;
      matching.report({
        message: `expected ${wanted()}, got ${preview(value)}`,
        expected: source,
        received: value,
        clash,
      });
    },
  };
}

const SCHEMA_MARKS = ['$schema', '$ref', 'type', 'properties', 'required', 'items', 'enum', 'oneOf', 'anyOf', 'allOf'];

function schemaCheck(schema: Json, strictness: Strictness): BuiltCheck {
  try {
    return { test: compileSchema(schema, strictness) };
  } catch (error) {
    const message = `This JSON Schema does not compile: ${messageOf(error).replace('strict mode: ', '')}.`;
    const advice =
      'Schemas are 2020-12 unless "$schema" names another draft. "strictSchema": false allows unknown keywords.';
    // With nothing of a schema about it, this may be the shape of a field named "schema". Only the reply can tell.
    const mayBeShape =
      /unknown keyword/.test(message) && SCHEMA_MARKS.every((mark) => child(schema, mark) === undefined);
    if (mayBeShape) return { test: (_value, matching) => matching.cannotCheck(message, advice) };
    throw new BadArgument(message, advice);
  }
}

export const valueKeywords: Keywords = {
  type: {
    takes: `${series(TYPES)}, or a list of them`,
    fits: (argument) => isType(argument) || (Array.isArray(argument) && argument.length > 0 && argument.every(isType)),
    build: (names: string | string[]) => typeCheck(isString(names) ? [names] : names),
  },

  equals: {
    ...anything,
    build(expected: Json, rule): BuiltCheck {
      if (rule.sibling('ignoreCase')) return enumCheck([expected], rule, () => `${preview(expected)} in any case`);
      return { test: (value, matching, source) => matching.equalWhole(expected, value, source) };
    },
  },

  enum: { ...aList, build: (allowed: Json[], rule) => enumCheck(allowed, rule, () => `one of ${preview(allowed)}`) },

  present: {
    ...aBoolean,
    build: (isWanted: boolean) => ({
      takesAnySubject: true,
      test(subject, matching, source) {
        if (isWanted && subject === undefined) matching.report({ message: 'missing field', expected: source });
        if (isWanted || subject === undefined) return;
        const received = matching.shown(subject);
        matching.report({ message: `expected no such field, got ${preview(received)}`, received });
      },
    }),
  },

  schema: {
    mayRefuse: true,
    takes: 'a JSON Schema',
    fits: (argument) => isObject(argument) || typeof argument === 'boolean',
    build: (schema: Json, rule) => schemaCheck(schema, rule.sibling('strictSchema') === false ? 'valid' : 'strict'),
  },

  strictSchema: { ...aBoolean, modifies: ['schema'] },
};
