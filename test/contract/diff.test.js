import { expect, test } from 'vitest';
import { diffContracts } from '../../src/contract/diff.ts';
import { toContract } from '../../src/contract/file.ts';

const gravest = async (kind, old, now) =>
  (await diffContracts(...[old, now].map((item) => toContract({ [kind]: [{ name: 'a', uri: 'a:', ...item }] }))))[0]
    ?.level;
const object = (properties, required = [], more = {}) => ({ type: 'object', properties, required, ...more });
const field = (schema, $defs) => object({ x: schema }, [], $defs && { $defs });
const [text, number] = [{ type: 'string' }, { type: 'number' }];
const tree = (name) =>
  field(
    { $ref: '#/$defs/tree' },
    { tree: object({ name, children: { type: 'array', items: { $ref: '#/$defs/tree' } } }) },
  );

test.each([
  ['a required field', object({ x: text }), object({ x: text }, ['x'])],
  ['fewer values', field({ enum: ['a', 'b'] }), field({ enum: ['a'] })],
  ['a list of values', field(text), field({ ...text, enum: ['a'] })],
  ['a narrower type', field(number), field({ type: 'integer' })],
  ['no null', field({ anyOf: [text, { type: 'null' }] }), field(text)],
  [
    'no null, against its enum',
    field({ type: ['string', 'null'], enum: ['a', null] }),
    field({ ...text, enum: ['a', null] }),
  ],
  ['a tighter bound', field({ ...number, minimum: 0 }), field({ ...number, exclusiveMinimum: 0 })],
  ['a new bound', field(text), field({ ...text, maxLength: 5 })],
  ['a coarser step', field({ multipleOf: 0.1 }), field({ multipleOf: 0.5 })],
  ['a pattern', field(text), field({ ...text, pattern: '^a' })],
  ['no other fields', object({}), object({}, [], { additionalProperties: false })],
  [
    'nested items',
    field({ type: 'array', items: field(number) }),
    field({ type: 'array', items: field({ ...number, maximum: 1 }) }),
  ],
  ['behind a recursive $ref', tree(text), tree({ ...text, minLength: 1 })],
  [
    'behind a $ref with siblings',
    field({ $ref: '#/$defs/e', minLength: 1 }, { e: { minLength: 2 } }),
    field({ $ref: '#/$defs/e', minLength: 1 }, { e: { minLength: 3 } }),
  ],
  [
    'in a part of allOf',
    { allOf: [object({}), object({ x: text })] },
    { allOf: [object({}), object({ x: text }, ['x'])] },
  ],
  [
    'beside a union',
    object({ x: text }, [], { anyOf: [{ required: ['a'] }] }),
    object({ x: text }, ['x'], { anyOf: [{ required: ['a'] }] }),
  ],
  [
    'one alternative less',
    field({ anyOf: [object({ id: text }, ['id']), object({ error: text }, ['error'])] }),
    field(object({ id: text }, ['id'])),
  ],
])('%s breaks callers, and its reverse breaks readers', async (_name, wide, narrow) => {
  expect(await gravest('tools', { inputSchema: wide }, { inputSchema: narrow })).toBe('breaking');
  expect(await gravest('tools', { inputSchema: narrow }, { inputSchema: wide })).toBe('compatible');
  expect(await gravest('tools', { outputSchema: narrow }, { outputSchema: wide })).toBe('breaking');
});

test.each([
  [
    'tools',
    { outputSchema: object({ x: text }) },
    { outputSchema: object({ x: { ...text, minLength: 1 }, y: text }, ['x', 'y']) },
    'compatible',
  ],
  ['tools', { outputSchema: field(text) }, { outputSchema: object({}) }, 'breaking'],
  ['tools', { outputSchema: field(text) }, {}, 'breaking'],
  ['tools', { inputSchema: object({}) }, { inputSchema: field(text) }, 'compatible'],
  ['tools', { inputSchema: field(text) }, { inputSchema: field({ $ref: '#/$defs/t' }, { t: text }) }, 'compatible'],
  [
    'tools',
    { inputSchema: field({ enum: ['a', 'b'] }) },
    { inputSchema: field({ anyOf: [{ const: 'a' }, { const: 'b' }] }) },
    'compatible',
  ],
  ['tools', { inputSchema: field(text) }, { inputSchema: field({ oneOf: [text, number] }) }, 'compatible'],
  ['tools', { inputSchema: field({ oneOf: [text, number] }) }, { inputSchema: field(text) }, 'breaking'],
  [
    'tools',
    { inputSchema: field(number) },
    { inputSchema: field({ oneOf: [number, { type: 'integer' }] }) },
    'breaking',
  ],
  ['tools', { inputSchema: field({ pattern: 'a' }) }, { inputSchema: field({ pattern: 'b' }) }, 'breaking'],
  ['tools', { inputSchema: field({ pattern: 'a' }) }, { inputSchema: field({ pattern: 'a|b' }) }, 'unknown'],
  ['tools', { inputSchema: field({ not: text }) }, { inputSchema: field({ not: number }) }, 'breaking'],
  ['tools', { inputSchema: field({ not: text }) }, { inputSchema: field({ not: { const: 'a' } }) }, 'unknown'],
  [
    'tools',
    { inputSchema: field({ $ref: '#E' }, { e: { $anchor: 'E', enum: [1, 2] } }) },
    { inputSchema: field({ $ref: '#E' }, { e: { $anchor: 'E', enum: [1, 2, 3] } }) },
    'unknown',
  ],
  ['tools', { inputSchema: {} }, { inputSchema: field(text) }, 'compatible'],
  ['tools', { annotations: { readOnlyHint: true } }, {}, 'breaking'],
  ['tools', {}, { execution: { taskSupport: 'required' } }, 'breaking'],
  ['tools', { inputSchema: tree(text) }, { inputSchema: tree(text) }, undefined],
  ['prompts', { arguments: [{ name: 'x' }] }, { arguments: [{ name: 'x', required: true }] }, 'breaking'],
  ['prompts', {}, { arguments: [{ name: 'x' }] }, 'compatible'],
  ['resources', { mimeType: 'text/plain' }, { mimeType: 'text/html' }, 'unknown'],
])('change %#', async (kind, old, now, level) => {
  expect(await gravest(kind, old, now)).toBe(level);
});
