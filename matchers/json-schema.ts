import type { Matcher } from '../src/matchers/types.js';
import { only, option } from './options.js';

export const jsonSchema: Matcher<{ schema?: unknown; strict?: boolean }> = (value, options, context) => {
  const { schema, strict } = options;
  return context.match(value, { $schema: schema, ...(strict === false && { $strictSchema: false }) });
};
jsonSchema.optionsSchema = only(
  {
    schema: { description: 'The JSON Schema that the value must meet.', type: 'object' },
    strict: option('boolean', 'false allows unknown keywords and formats.'),
  },
  ['schema'],
);
