import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { Chooser } from '../../src/authoring/generate/chooser.ts';
import { inventoryText } from '../../src/report/inspection.ts';
import { sampleArguments } from '../../src/schema/plain.ts';
import { randomValid } from '../../src/schema/random.ts';
import { shapesOf, topShape } from '../../src/schema/shapes.ts';

const text = z.string();
const FORMATS = `email guid uuid uuidv4 uuidv6 uuidv7 url emoji nanoid cuid cuid2 ulid xid ksuid ipv4 ipv6 mac cidrv4 cidrv6
  base64 base64url e164 jwt hostname hex creditCard iban currencyCode int32 uint32 float32 boolean null any json`;
const node = z.object({ id: z.int(), next: z.lazy(() => node).nullable() });
const TYPES = {
  ...Object.fromEntries(FORMATS.split(/\s+/).map((name) => [name, z[name]()])),
  ...Object.fromEntries(['date', 'time', 'datetime', 'duration'].map((name) => [name, z.iso[name]()])),
  'time to the microsecond': z.iso.time({ precision: 6 }),
  'datetime to the millisecond': z.iso.datetime({ precision: 3 }),
  'datetime to the microsecond': z.iso.datetime({ precision: 6 }),
  'local datetime': z.iso.datetime({ local: true }),
  hash: z.hash('sha256'),
  'hash in base64': z.hash('md5', { enc: 'base64' }),
  'prefix with a length': text.startsWith('ab').length(12),
  'suffix with a length': text.endsWith('.x').min(5).max(6),
  'start, middle and end': text.startsWith('a').endsWith('z').includes('q', { position: 2 }),
  'two patterns': text.regex(/^[a-z]{5}$/).startsWith('xy'),
  'two classes': text.regex(/[A-Z]/).regex(/\d/).min(8),
  'email at one host': z.email().endsWith('@corp.invalid'),
  uppercase: text.uppercase().min(3),
  'negative look-ahead': text.regex(/^(?!-)[A-Z]{3}-[0-9]{4}$/),
  'look-ahead that bars the plain text': text.regex(/^(?!a)[a-c]{2}$/),
  password: text.regex(/^(?=.*[a-z])(?=.*[A-Z])(?=.*\d)(?=.*[!@#$]).{8,}$/),
  'nested groups': text.regex(/^(v(\d+\.){2}\d+|latest)$/),
  'pattern with a length': text.regex(/^\d+(-\d+)*$/).min(30),
  'another script': text.regex(/^\p{Script=Greek}+$/u),
  template: z.templateLiteral(['a', z.int(), z.enum(['px', 'em'])]),
  'two factors': z.number().multipleOf(4).multipleOf(6).positive(),
  'narrow range': z.number().gt(0.1).lt(0.2),
  negative: z.int().negative(),
  record: z.record(z.enum(['a', 'b']), z.int()),
  'partial record': z.partialRecord(z.enum(['a', 'b']), z.int()),
  'record by pattern': z.record(text.regex(/^x\d$/), z.int()),
  tuple: z.tuple([text, z.int()], z.boolean()),
  'no items': z.array(z.never()),
  intersection: z.intersection(z.object({ n: z.int() }), z.object({ n: z.number().min(5) })),
  xor: z.xor([z.object({ a: text }), z.object({ b: z.int() })]),
  tagged: z.discriminatedUnion('is', [z.object({ is: z.literal('a') }), z.object({ is: z.literal('b'), n: z.int() })]),
  recursive: node,
  'default that is too short': text.min(2).default(''),
};
const sample = (schema) => sampleArguments({ properties: { x: schema }, required: ['x'] }).x;
const jsonSchema = (type) => ({ ...z.toJSONSchema(z.object({ x: type }), { io: 'input' }), required: ['x'] });
const ajv = addFormats(new Ajv2020({ strict: false, logger: false }));

test.each(Object.entries(TYPES))('zod takes the plain and the random value for %s', (_, type) => {
  const schema = jsonSchema(type);
  const { x } = sampleArguments(schema);
  expect(type.safeParse(x).error, JSON.stringify(x)).toBeUndefined();
  expect(sampleArguments(schema)).toEqual({ x });
  expect(type.safeParse(randomValid(schema, 1).x).error).toBeUndefined();
});

/** What `generate` sends, without the optional fields and with them. */
function ownValues(schema) {
  const chooser = new Chooser({ role: 'reads', schema }, { facts: [], bounds: {} });
  const all = chooser.optionalFields().map(({ key }) => key);
  return [[], all].map((sends) => chooser.candidate({ variant: 0, sends }).args);
}

test.each(Object.keys(TYPES))('two arguments of the type %s each get a value that meets it', (name) => {
  const schema = z.toJSONSchema(z.object({ one: TYPES[name], end: TYPES[name].optional() }));
  for (const value of ownValues(schema)) expect(ajv.validate(schema, value), JSON.stringify(value)).toBe(true);
});

test('every made value meets its schema, however the types are combined', () => {
  const { any } = fc.letrec((tie) => ({
    any: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...Object.values(TYPES)),
      fc.tuple(tie('any'), fc.nat(2)).map(([item, least]) => z.array(item).min(least)),
      fc.tuple(tie('any'), tie('any')).map(([a, b]) => z.strictObject({ a, b: b.optional() })),
      fc.tuple(tie('any'), tie('any')).map((two) => z.union(two)),
      fc.tuple(tie('any'), tie('any')).map((two) => z.tuple(two)),
      tie('any').map((value) => z.record(z.enum(['p', 'q']), value.nullable())),
    ),
  }));
  const property = fc.property(any, fc.nat(), (type, seed) => {
    const schema = jsonSchema(type);
    const meets = ajv.compile(schema);
    for (const value of [sampleArguments(schema), randomValid(schema, seed), ...ownValues(schema)])
      expect(meets(value), JSON.stringify([value, meets.errors])).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 40, endOnFailure: true });
});

const unique = (items) => ({ type: 'array', minItems: 3, uniqueItems: true, items });

test.each([
  unique({ format: 'uuid' }),
  unique({ pattern: '^[A-Z]\\d$' }),
  unique({ type: 'integer', maximum: 0 }),
  unique({ enum: ['a', 'b', 'c'], default: 'b' }),
  unique({ properties: { on: { format: 'date' } }, required: ['on'] }),
  { type: 'array', items: { type: 'integer' }, contains: { minimum: 9 } },
  { type: 'object', minProperties: 2, propertyNames: { pattern: '^x[a-z]$' }, additionalProperties: { type: 'null' } },
  { allOf: [{ required: ['x1'] }, { patternProperties: { '^x': { type: 'integer' } } }] },
  { allOf: [{ anyOf: [{ type: 'string' }, { type: 'integer' }] }, { anyOf: [{ type: 'null' }, { type: 'number' }] }] },
])('the plain value meets %j', (schema) => {
  expect(ajv.validate(schema, sample(schema)), JSON.stringify(sample(schema))).toBe(true);
  const [{ x }] = ownValues({ properties: { x: schema }, required: ['x'] });
  expect(ajv.validate(schema, x), JSON.stringify(x)).toBe(true);
});

test.each([
  [{ format: 'uuid4' }, '3f2b8c1e-9d4a-4e6b-8a57-0c1d2e3f4a5b'],
  [{ format: 'cidrv4' }, '192.0.2.0/24'],
  [{ pattern: '^ab.*', minLength: 9 }, 'abexample'],
  [{ pattern: '\\A(?P<n>\\d{2})\\Z' }, '11'],
  [{ pattern: '([' }, 'example'],
])('%j is given the readable %j', (schema, value) => {
  expect(sample(schema)).toBe(value);
});

test('the parts of an allOf that name one field are joined, for values and in a listing', () => {
  const parts = [{ properties: { n: { type: 'integer' } }, required: ['n'] }, { properties: { n: { minimum: 5 } } }];
  const either = [{ required: ['a'] }, { required: ['b'] }];
  const inputSchema = {
    allOf: parts,
    properties: { a: { enum: ['x', 'y'] }, b: { type: ['string', 'null'] } },
    oneOf: either,
  };
  expect(sampleArguments(inputSchema)).toEqual({ n: 5, a: 'x' });
  const listing = inventoryText(
    { serverInfo: {} },
    { tools: [{ name: 't', inputSchema }] },
    { bold: String, cyan: String },
  );
  expect(listing).toContain('t(a?: "x" | "y", b?: string | null, n: integer)');
});

test('a schema that allows nothing has no shape, and one that is its own alternative ends', () => {
  expect(shapesOf({ allOf: [{ type: 'string' }, { type: 'integer' }] }, {})).toEqual([]);
  expect(
    topShape({ anyOf: [{ $ref: '#/anyOf/1' }, { anyOf: [{ $ref: '#/anyOf/1' }, { type: 'string' }] }] }).type,
  ).toBe('string');
});
