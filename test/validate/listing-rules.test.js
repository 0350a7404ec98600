import { readFileSync } from 'node:fs';
import { AjvJsonSchemaValidator } from '@modelcontextprotocol/sdk/validation/ajv';
import { expect, test } from 'vitest';
import { compileSchema } from '../../src/expect/json-schema.ts';
import { CLIENT_RULES } from '../../src/validate/client-rules.ts';
import { review } from '../../src/validate/review.ts';
import { checkSchemas } from '../../src/validate/schemas.ts';
import { inRepo } from '../support/project.js';

const draft = (number) => ({ $schema: `http://json-schema.org/draft-0${number}/schema#` });
const taking = (a, more) => ({ type: 'object', properties: { a }, ...more });
const string = { type: 'string', description: 'Some text' };
const tuple = { type: 'array', items: [string], additionalItems: false };
const over5 = { type: 'number', minimum: 5, exclusiveMinimum: true };

function schemaFindings(inputSchema, protocolVersion = '2025-11-25') {
  const found = [];
  const opening = { protocolVersion, isStateless: protocolVersion === '2026-07-28' };
  checkSchemas({ inputSchema }, 'tool', opening, (id, _, message) => found.push(`${id}: ${message}`));
  return found;
}

test.each([
  ['nullable with no type', taking({ nullable: true })],
  ['id', taking({ id: 'Name' })],
  ['an empty enum', taking({ enum: [] })],
  ['an empty enum in draft-07', taking({ enum: [] }, draft(7))],
  ['inline flags', taking({ pattern: '(?i)^a$' }, draft(7))],
  ['draft-04', taking(over5, { ...draft(4), additionalProperties: false })],
  ['a tuple in draft-07', taking(tuple, draft(7))],
  ['a tuple before 2020-12 was the default', taking(tuple), '2025-06-18'],
  ['true as a property on the stateless revision', taking(true), '2026-07-28'],
  ['true as a nested property', taking(taking(true))],
])('a valid schema: %s', (_, schema, revision) => expect(schemaFindings(schema, revision)).toEqual([]));

test.each([
  [taking({ type: 'text' }), /invalid: .*properties\.a\.type must be one of array, /],
  [taking(tuple), /invalid: .*2020-12: properties\.a\.items must be object or boolean/],
  [taking(over5, draft(7)), /invalid: .*draft-07: .*exclusiveMinimum must be number/],
  [taking({ minimum: 1, exclusiveMinimum: 1 }, draft(4)), /invalid: .*draft-04: .*must be boolean/],
  [taking({ exclusiveMinimum: true }, draft(4)), /invalid: .*must have property minimum/],
  [taking({}, { ...draft(4), required: [] }), /invalid: .*required must NOT have fewer/],
  [taking({ items: true }, draft(4)), /invalid: .*items must be object/],
  [taking(true), /invalid: .*a boolean as the schema of "a"/],
  [taking({ $ref: '#/$defs/absent' }), /invalid: .*points at nothing/],
  [taking({ pattern: 'a++' }), /^schema-unusable/],
  [taking({ $ref: 'https://example.invalid/a' }), /^schema-unusable/],
])('%j is found', (schema, message) => expect(schemaFindings(schema)).toEqual([expect.stringMatching(message)]));

test.each([
  [taking({ nullable: true, const: 1 }), 1, 2],
  [taking({ nullable: true, type: 'string' }), null, 2],
  [taking({ id: 'Name', type: 'string' }), 'a', 2],
  [taking(taking(true, { properties: { id: string } })), { id: 'a' }, { id: 1 }],
  [taking({ const: { id: 1 } }), { id: 1 }, {}],
  [taking({ anyOf: [{ enum: [] }, string] }), 'a', 1],
  [taking(over5, draft(4)), 6, 5],
  [taking({ maximum: 5, exclusiveMaximum: false }), 5, 6],
  [taking(tuple), ['a'], ['a', 'b']],
  [taking({ pattern: '(?i)^abc$' }), 'ABC', 'ABD'],
  [taking({ pattern: '\\A(?P<digit>\\d)\\Z' }), '1', 'A1Z'],
])("a server's schema %j takes %j and refuses %j", (schema, taken, refused) => {
  const passes = (a) => {
    const mismatches = [];
    const matching = { path: [], deadline: performance.now() + 60_000, report: (each) => mismatches.push(each) };
    compileSchema(schema, 'usable')({ a }, matching);
    return mismatches.length === 0;
  };
  expect([passes(taken), passes(refused)]).toEqual([true, false]);
});

const tool = (more) => ({ name: 'find', description: 'Finds', inputSchema: taking(string), ...more });
const withArgument = (a) => [tool({ inputSchema: taking({ description: 'It', ...a }) })];
const many = (count) => Array.from({ length: count }, (_, index) => tool({ name: `t${index}` }));
const reviewed = (tools, { instructions, required = [], ignored = [] } = {}) =>
  review(
    { protocolVersion: '2025-11-25', serverInfo: { name: 'shop' }, findings: [], lists: { tools }, instructions },
    { required, ignored },
  );

const CASES = [
  ['', many(128)],
  ['', withArgument({ type: 'array', items: string, default: [{ const: 1, type: 'array' }] })],
  ['', withArgument({ type: 'object', properties: { const: string, enum: string }, required: ['enum'] })],
  ['', withArgument({ type: 'string', enum: ['a'] })],
  ['', [tool({ inputSchema: taking({ anyOf: [string, { type: 'null' }] }) })]],
  ['', [tool({ inputSchema: taking({ $ref: '#/$defs/a' }, { $defs: { a: string } }) })]],
  ['', [tool({ name: 'a'.repeat(55), outputSchema: taking({ type: ['string', 'null'], nullable: true }) })]],
  ['', [tool(), tool({ name: 'find_all' })]],
  ['openai-tool-name anthropic-tool-name', [tool({ name: 'files.read' })]],
  ['openai-tool-name cursor-name-length', [tool({ name: 'a'.repeat(128) })]],
  ['openai-tool-name anthropic-tool-name cursor-name-length', [tool({ name: 'a'.repeat(129) })]],
  ['openai-array-items', [tool({ inputSchema: taking(string, { $defs: { b: taking({ type: 'array' }) } }) })]],
  ['openai-array-items vscode-array-items', withArgument({ type: 'object', properties: { $defs: { type: 'array' } } })],
  ['vscode-draft', withArgument({ type: 'string', enum: ['a', 'a'] })],
  ['anthropic-draft vscode-draft', withArgument({ type: 'string', required: true })],
  ['anthropic-draft vscode-draft', withArgument(over5)],
  ['vscode-root-combinator', [tool({ inputSchema: taking(string, { else: {} }) })]],
  ['openai-array-items vscode-array-items', withArgument({ anyOf: [{ type: 'array' }] })],
  ['openai-properties', [tool({ inputSchema: { type: 'object' } })]],
  [
    'openai-root-combinator anthropic-root-combinator vscode-root-combinator',
    [tool({ inputSchema: taking(string, { oneOf: [{}] }) })],
  ],
  ['openai-tool-count', many(129)],
  ['anthropic-argument-name', [tool({ inputSchema: { type: 'object', properties: { 'ids[]': string } } })]],
  ['anthropic-draft', withArgument(tuple)],
  ['claude-code-long-text tool-tokens', [tool({ description: 'word '.repeat(410) })]],
  ['claude-code-long-text', [], { instructions: 'a'.repeat(2049) }],
  ['gemini-type-list', withArgument({ type: ['string', 'null'] })],
  ['gemini-const', withArgument({ type: 'string', const: 'a' })],
  ['gemini-required', withArgument({ type: 'object', required: ['toString'] })],
  ['gemini-missing-type argument-type', withArgument({})],
  ['gemini-enum', withArgument({ type: 'integer', enum: [1] })],
  ['cursor-name-length', [tool({ name: 'a'.repeat(56) })]],
  ['typescript-sdk-boolean-schema', [tool({ outputSchema: taking(true) })]],
  ['typescript-sdk-output-schema', [tool({ outputSchema: taking({ pattern: '\\_' }) })]],
  ['python-sdk-nullable', [tool({ outputSchema: taking({ type: 'string', nullable: true }) })]],
  ['argument-description', withArgument({ type: 'string', description: ' ' })],
  ['mixed-naming', [tool({ name: 'find_all' }), tool({ name: 'findOne' })]],
  ['mixed-naming', [tool({ inputSchema: { type: 'object', properties: { a_b: string, 'a-c': string } } })]],
];

test.each(CASES)('case %# has the notes "%s"', (ids, tools, options) => {
  const { findings } = reviewed(tools, options);
  expect(findings.map(({ id }) => id).join(' ')).toBe(ids);
  expect(findings.filter(({ level }) => level !== 'note')).toEqual([]);
});

test("every client's rule has a case, and its source and date are in the docs", () => {
  const rows = readFileSync(inRepo('docs/guides/validate.md'), 'utf8').split('\n');
  for (const [id, { source, date }] of Object.entries(CLIENT_RULES)) {
    expect(CASES.flatMap(([ids]) => ids.split(' '))).toContain(id);
    expect(rows.find((row) => row.startsWith(`| \`${id}\``))).toContain(`(${source}), ${date}`);
  }
});

test.each([{ pattern: '\\_' }, { pattern: '(?i)a' }, { id: 'a' }, { nullable: true }])(
  'the official client cannot compile %j either',
  (a) => {
    expect(() => new AjvJsonSchemaValidator().getValidator(taking(a))).toThrow();
    expect(reviewed([tool({ outputSchema: taking(a) })]).clients).toMatchObject([{ client: 'typescript-sdk' }]);
  },
);

test('only the required clients give errors, and an ignored rule leaves the summary', () => {
  const tools = withArgument({ type: 'array' });
  expect(reviewed(tools, { required: ['vscode'] }).findings.map(({ level }) => level)).toEqual(['note', 'error']);
  expect(reviewed(tools, { ignored: ['openai-array-items'] }).clients).toEqual([
    { client: 'vscode', effect: 'refuse', tools: ['find'] },
  ]);
});
