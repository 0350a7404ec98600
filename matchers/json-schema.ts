import type { Matcher } from '../src/matchers/types.js';
import { checkOptions } from './options.js';

export const jsonSchema: Matcher<{ schema?: unknown; strict?: boolean }> = (value, options, context) => {
  checkOptions(options, { schema: 'any', strict: 'boolean' });
  const { schema, strict } = options;
  if (typeof schema !== 'object' || schema === null) throw new Error('it needs the option "schema".');
  return context.match(value, { $schema: schema, ...(strict === false && { $strictSchema: false }) });
};
