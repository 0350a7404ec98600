// Not in the fast run: it judges hundreds of generated pairs of schemas.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { judgeSchemas, readVerdicts } from '../../src/contract/judge.ts';
import { randomValid } from '../../src/schema/random.ts';
import { schemaCheck } from '../../src/schema/schema-check.ts';

const some = (fields) => fc.record(fields, { requiredKeys: ['type'], noNullPrototype: true });
const [is, oneOf] = [fc.constant, fc.constantFrom];
const { schema } = fc.letrec((tie) => ({
  schema: fc.oneof({ maxDepth: 2 }, tie('leaf'), tie('object'), tie('array'), tie('union'), tie('tuple'), tie('both')),
  leaf: fc.oneof(
    some({ type: oneOf('string', ['string', 'null']), minLength: oneOf(0, 1, 2), maxLength: oneOf(3, 5) }),
    some({ type: oneOf('integer', 'number'), minimum: oneOf(-2, 0, 0.5), exclusiveMaximum: oneOf(4, 9) }),
    fc.subarray(['a', 'long one', 1, true, null], { minLength: 1 }).map((values) => ({ enum: values })),
    oneOf({ type: 'boolean' }, { type: 'null' }),
  ),
  array: some({ type: is('array'), items: tie('schema'), minItems: oneOf(0, 1), maxItems: oneOf(2, 3) }),
  tuple: fc.record(
    {
      type: is('array'),
      prefixItems: fc.array(tie('leaf'), { minLength: 1, maxLength: 2 }),
      items: fc.oneof(is(false), tie('leaf')),
      maxItems: oneOf(1, 2, 3),
    },
    { requiredKeys: ['type', 'prefixItems'], noNullPrototype: true },
  ),
  both: fc
    .oneof(...['object', 'leaf', 'tuple', 'union'].map((kind) => fc.tuple(tie(kind), tie(kind))))
    .map((allOf) => ({ allOf }))
    .filter((both) => randomValid(both, 0) !== undefined),
  union: fc.array(tie('schema'), { minLength: 1, maxLength: 3 }).map((anyOf) => ({ anyOf })),
  object: fc
    .tuple(
      fc.dictionary(oneOf('a', 'b', 'c'), tie('schema'), { noNullPrototype: true }),
      fc.subarray(['a', 'b']),
      oneOf(true, false, { type: 'string' }),
    )
    .map(([properties, names, additionalProperties]) => {
      const required = names.filter((name) => name in properties);
      return { type: 'object', properties, required, additionalProperties };
    }),
}));

/** The schema with one part swapped, widened into a union, or dropped, as an upgrade would. */
function edited(old, other, [step, ...steps]) {
  const names = Object.keys(old.properties ?? {});
  const name = names[step % names.length];
  if (step === undefined) return other;
  if (step === 0) return { anyOf: [{ anyOf: [other] }, old] };
  if (old.items) return { ...old, items: edited(old.items, other, steps) };
  if (old.anyOf) return { anyOf: [edited(old.anyOf[0], other, steps), ...old.anyOf.slice(1)] };
  if (old.allOf) return { allOf: [old.allOf[1], edited(old.allOf[0], other, steps)] };
  if (!name) return other;
  const { [name]: field, ...rest } = old.properties;
  if (step === 1) return { ...old, properties: rest, required: old.required.filter((each) => each !== name) };
  return { ...old, properties: { ...rest, [name]: edited(field, other, steps) } };
}

const tool = (p) => ({ type: 'object', properties: { p }, required: ['p'] });
const pairs = fc
  .sample(fc.tuple(schema, schema, fc.array(fc.nat(5), { maxLength: 3 })), { seed: 7, numRuns: 200 })
  .flatMap(([old, other, steps]) => [
    [old, edited(old, other, steps)],
    [edited(old, other, steps), old],
  ])
  .map((pair) => pair.map(tool));
const takes = (root, value) => schemaCheck(root)(value).length === 0;
const directed = (side, pair) => (side === 'input' ? pair : pair.toReversed());

const withOneOf = (schema) => JSON.parse(JSON.stringify(schema).replaceAll('"anyOf"', '"oneOf"'));
const oneOfPairs = pairs.flatMap(([old, now]) => [
  [withOneOf(old), withOneOf(now)],
  [old, withOneOf(now)],
  [withOneOf(old), now],
]);

/** The schema with `change` made to each schema in it, innermost first. */
function rewritten(schema, change) {
  if (typeof schema !== 'object') return schema;
  const inner = (each) => rewritten(each, change);
  const copy = { ...schema };
  for (const key of ['allOf', 'anyOf', 'oneOf', 'prefixItems']) if (copy[key]) copy[key] = copy[key].map(inner);
  if (copy.items) copy.items = inner(copy.items);
  if (copy.properties)
    copy.properties = Object.fromEntries(Object.entries(copy.properties).map(([name, each]) => [name, inner(each)]));
  return change(copy);
}

function withRefs(root) {
  const $defs = {};
  const p = rewritten(root.properties.p, (schema) => {
    const name = `d${Object.keys($defs).length}`;
    $defs[name] = schema;
    return { $ref: `#/$defs/${name}` };
  });
  return { ...tool(p), $defs };
}

const reversed = (root) =>
  rewritten(root, (schema) => {
    const key = ['allOf', 'anyOf', 'oneOf'].find((each) => schema[each]);
    return key ? { ...schema, [key]: schema[key].toReversed() } : schema;
  });
const inParts = (root) =>
  rewritten(root, ({ type, required, ...rest }) => ({
    allOf: [rest, type ? { type } : {}, required ? { required } : {}],
  }));
const refPairs = pairs.map(([old, now], index) => [index % 3 ? withRefs(old) : inParts(old), withRefs(now)]);

test.each([
  ['$ref', withRefs],
  ['its lists in reverse', reversed],
  ['its keywords spread over an allOf', inParts],
  ['all three', (root) => withRefs(reversed(tool(inParts(root.properties.p))))],
])(
  'a schema written with %s is compatible, either way and on either side',
  (_form, rewrite) => {
    for (const root of pairs.flatMap(([old]) => [old, withOneOf(old)]))
      for (const side of ['input', 'output'])
        for (const pair of [
          [root, rewrite(root)],
          [rewrite(root), root],
        ])
          expect(
            readVerdicts(side, ...pair).filter(({ level }) => level !== 'compatible'),
            JSON.stringify(pair),
          ).toEqual([]);
  },
  60_000,
);

// This uses the reading alone, since the search for examples would cover up its mistakes.
test.each([
  ['input', 'anyOf', pairs],
  ['output', 'anyOf', pairs],
  ['input', 'oneOf', oneOfPairs],
  ['output', 'oneOf', oneOfPairs],
  ['input', '$ref and allOf', refPairs],
  ['output', '$ref and allOf', refPairs],
])(
  'a compatible %s with %s loses no sampled value',
  (side, _union, all) => {
    // A field that is added to a closed output is the one exception, and its note says so.
    const isSafe = ({ level, note = '' }) => level === 'compatible' && !note.includes('no other fields');
    const compatible = all.filter((pair) => readVerdicts(side, ...pair).every(isSafe));
    expect(compatible.length).toBeGreaterThan(50);
    for (const pair of compatible) {
      const [from, to] = directed(side, pair);
      const values = Array.from({ length: 25 }, (_, seed) => randomValid(from, `test ${seed}`));
      expect(
        values.filter((value) => value && !takes(to, value)),
        JSON.stringify(pair),
      ).toEqual([]);
    }
  },
  60_000,
);

test.each(['input', 'output'])(
  'a breaking %s nearly always has an example, and each is true',
  async (side) => {
    const [shown, unshown] = [[], []];
    for (const pair of pairs) {
      const verdicts = await judgeSchemas(side, ...pair);
      const [from, to] = directed(side, pair);
      const examples = verdicts.flatMap(({ example }) => example ?? []);
      for (const example of examples) expect([takes(from, example), takes(to, example)]).toEqual([true, false]);
      for (const { path, level } of verdicts)
        expect(verdicts.filter((other) => other.path === path && other.level !== level)).toEqual([]);
      if (verdicts.some(({ level }) => level === 'breaking')) (examples.length > 0 ? shown : unshown).push(pair);
    }
    expect(shown.length).toBeGreaterThan(100);
    expect(unshown.length, unshown.map((pair) => JSON.stringify(pair)).join('\n')).toBeLessThan(shown.length / 50);
  },
  60_000,
);

const [text, integer, SAFE] = [{ type: 'string' }, { type: 'integer' }, Number.MAX_SAFE_INTEGER];
const open = (properties, required = []) => ({ type: 'object', properties, required });
const closed = (...parts) => ({ ...open(...parts), additionalProperties: false });

test.each([
  [integer, { ...integer, minimum: -SAFE, maximum: SAFE }],
  [{ type: 'object' }, { type: 'object', propertyNames: text, additionalProperties: {} }],
  [{ ...text, $schema: 'http://json-schema.org/draft-07/schema#' }, text],
  [integer, { ...integer, maxLength: 3, multipleOf: 1 }],
  [{ enum: ['a'] }, { enum: ['a'], maxLength: 3 }],
  [{ type: 'boolean' }, { enum: [true, false] }],
  [{ ...text, nullable: true }, { anyOf: [{ anyOf: [text] }, { type: 'null' }] }],
])('%j and %j are the same, either way and on either side', async (a, b) => {
  for (const side of ['input', 'output']) {
    expect(await judgeSchemas(side, tool(a), tool(b))).toEqual([]);
    expect(await judgeSchemas(side, tool(b), tool(a))).toEqual([]);
  }
});

test.each([
  ['input', closed({ a: text }), open({}), { level: 'compatible', note: expect.stringMatching(/ignore/) }],
  ['input', closed({ a: text }), closed({}), { level: 'breaking', example: { a: '' } }],
  ['input', open({ a: text }), { ...open({}), additionalProperties: integer }, { level: 'breaking' }],
  ['input', open({ a: integer }), open({ a: { ...integer, minimum: SAFE } }), { level: 'breaking' }],
  ['input', open({ a: { enum: [1, 2] } }), open({ a: { enum: [1, 3] } }), { level: 'breaking', example: { a: 2 } }],
  ['output', closed({ a: text }, ['a']), closed({}), { level: 'breaking', example: {} }],
  ['output', closed({ a: text }), closed({}), { level: 'compatible', note: expect.stringMatching(/optional/) }],
  ['output', closed({}), closed({ a: text }), { level: 'compatible', note: expect.stringMatching(/no other/) }],
])('an %s field of %j, as %j, has one verdict', async (side, old, now, verdict) => {
  const verdicts = await judgeSchemas(side, old, now);
  expect(verdicts.filter(({ path }) => path === `${side} a`)).toMatchObject([verdict]);
});

test('a field that moved into a nested anyOf is not called removed', async () => {
  const moved = { anyOf: [{ anyOf: [closed({ a: text }, ['a']), closed({ b: text }, ['b'])] }, { type: 'object' }] };
  const verdicts = await judgeSchemas('input', tool(closed({ a: text, b: text, c: text })), tool(moved));
  expect(verdicts.filter(({ level }) => level !== 'compatible')).toEqual([]);
  expect(verdicts.filter(({ message }) => /removed/.test(message))).toMatchObject([{ path: 'input p.c' }]);
});

test('a field that two parts of an allOf disagree about is lost', async () => {
  const [old, now] = [{}, { a: integer }].map((more) => ({ allOf: [open({ a: text }), open(more)] }));
  expect(await judgeSchemas('input', old, now)).toContainEqual(
    expect.objectContaining({ level: 'breaking', example: { a: '' } }),
  );
});
