type Kind = 'string' | 'number' | 'boolean' | 'array';

/** The schema of one option. It may be null, which is the same as leaving it out. */
export const option = (kind: Kind, description: string) => ({ description, type: [kind, 'null'] });

/** The schema of an object with these options and no others. */
export const only = (properties: Record<string, object>, required?: string[]) => ({
  type: 'object',
  properties,
  ...(required && { required }),
  additionalProperties: false,
});
