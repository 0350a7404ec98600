// Schemas in the forms that zod and pydantic write.
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { judgeSchemas } from '../../src/contract/judge.ts';

const [text, integer] = [{ type: 'string' }, { type: 'integer' }];
const tool = ({ $defs, $schema, ...v }) => ({
  type: 'object',
  properties: { v },
  required: ['v'],
  ...($defs && { $defs }),
  ...($schema && { $schema }),
});
const harms = async (side, old, now) =>
  (await judgeSchemas(side, tool(old), tool(now))).filter(({ level }) => level !== 'compatible');

const zodUnion = (options) => (kinds) =>
  z.toJSONSchema(
    z.discriminatedUnion(
      'kind',
      kinds.map((kind) => z.object({ kind: z.literal(kind), [kind]: z.string() })),
    ),
    options,
  );
const asAnyOf = ({ oneOf, ...rest }) => ({ ...rest, anyOf: oneOf });

function pydanticUnion(kinds, tag = (kind) => ({ ...text, const: kind })) {
  const ref = (kind) => `#/$defs/${kind}`;
  const model = (kind) => ({
    type: 'object',
    title: kind,
    properties: { kind: tag(kind), [kind]: integer },
    required: 'default' in tag(kind) ? [] : ['kind', kind],
  });
  const byKind = (make) => Object.fromEntries(kinds.map((kind) => [kind, make(kind)]));
  return {
    $defs: byKind(model),
    discriminator: { propertyName: 'kind', mapping: byKind(ref) },
    oneOf: kinds.map((kind) => ({ $ref: ref(kind) })),
  };
}
const optional = ({ $defs, ...union }) => ({ $defs, anyOf: [union, { type: 'null' }], default: null });

describe.each([
  ['zod 4', zodUnion({ io: 'input' })],
  ['zod 4, closed', zodUnion({ target: 'draft-7' })],
  ['zod 3', (kinds) => asAnyOf(zodUnion({ target: 'draft-7' })(kinds))],
  ['pydantic', (kinds) => pydanticUnion(kinds)],
  ['pydantic, optional', (kinds) => optional(pydanticUnion(kinds))],
  ['pydantic, with default tags', (kinds) => pydanticUnion(kinds, (kind) => ({ ...text, const: kind, default: kind }))],
  ['pydantic, with two tags each', (kinds) => pydanticUnion(kinds, (kind) => ({ ...text, enum: [kind, `${kind}s`] }))],
])('a discriminated union of %s', (_form, union) => {
  const [two, three] = [union(['cat', 'dog']), union(['bird', 'dog', 'cat'])];
  const breaking = (verb) => [{ level: 'breaking', message: expect.stringMatching(`with kind "bird".* was ${verb}`) }];

  test('may gain a member as an input, and lose one as an output', async () => {
    expect(await harms('input', two, three)).toEqual([]);
    expect(await harms('output', three, two)).toEqual([]);
  });

  test('breaks the other way round, and the member is named', async () => {
    expect(await harms('input', three, two)).toMatchObject(breaking('removed'));
    expect(await harms('output', two, three)).toMatchObject(breaking('added'));
  });
});

test('a new member that shares a tag with another is not compatible', async () => {
  const union = (kinds) => optional(pydanticUnion(kinds, () => ({ const: 'pet' })));
  expect(await harms('input', union(['cat']), union(['cat', 'dog']))).not.toEqual([]);
});

const pair = { type: 'array', minItems: 2, maxItems: 2 };
const object = (name) => ({ type: 'object', properties: { [name]: text }, required: [name] });
const patterns = (...all) => ({ ...text, allOf: all.map((pattern) => ({ pattern })) });
const linked = (name) => ({ type: 'object', properties: { [name]: text, next: { $ref: `#/$defs/${name}` } } });
const chain = (...names) => ({
  $defs: { a: linked('a'), b: linked('b') },
  allOf: names.map((name) => ({ $ref: `#/$defs/${name}` })),
});

test.each([
  [text, { ...text, format: 'password', writeOnly: true }],
  [text, { ...text, format: 'path' }],
  [
    { ...text, format: 'binary' },
    { ...text, readOnly: true },
  ],
  [integer, { ...integer, format: 'int64' }],
  [{ type: 'number' }, { type: 'number', format: 'double' }],
  [text, { anyOf: [{ not: {} }, text] }],
  [
    { ...pair, prefixItems: [integer, integer] },
    { ...pair, items: integer },
  ],
  [
    { ...pair, items: [text, integer] },
    { type: 'array', minItems: 2, prefixItems: [text, integer], items: false },
  ],
  [{ ...pair, items: [text, text] }, z.toJSONSchema(z.tuple([z.string(), z.string()]), { target: 'draft-7' })],
  [{ allOf: [object('a'), object('b')] }, { type: 'object', properties: { a: text, b: text }, required: ['b', 'a'] }],
  [patterns('a', 'b'), patterns('b', 'a')],
  [chain('a', 'b'), chain('b', 'a')],
])('%j and %j allow the same', async (a, b) => {
  for (const side of ['input', 'output'])
    expect([...(await harms(side, a, b)), ...(await harms(side, b, a))]).toEqual([]);
});

test.each([
  [
    { ...pair, prefixItems: [integer, integer] },
    { type: 'array', items: integer },
  ],
  [
    { ...pair, prefixItems: [integer, integer] },
    { ...pair, maxItems: 3, prefixItems: [integer, integer, text] },
  ],
  [
    { ...text, format: 'email' },
    { ...text, format: 'password' },
  ],
  [
    { ...integer, format: 'int32' },
    { ...integer, format: 'int64' },
  ],
  [patterns('a', 'b'), { ...text, pattern: 'b' }],
  [{ allOf: [object('a'), object('b')] }, { allOf: [object('b')] }],
  [
    { allOf: [object('a')], additionalProperties: integer },
    { ...object('a'), additionalProperties: integer },
  ],
])('%j allows less than %j', async (narrow, wide) => {
  expect(await harms('input', narrow, wide)).toEqual([]);
  expect(await harms('input', wide, narrow)).toContainEqual(expect.objectContaining({ level: 'breaking' }));
  expect(await harms('output', narrow, wide)).toContainEqual(expect.objectContaining({ level: 'breaking' }));
});
