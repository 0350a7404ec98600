// Not in the fast run: it compares every single change to every result with the SDK's verdict.
// Our rules for results against those of the official clients, so that the two cannot drift apart.
import { readdirSync } from 'node:fs';
import * as sdk from '@modelcontextprotocol/sdk/types.js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkResult, describeResultMismatch } from '../../src/connection/results/check.ts';
import { inRepo } from '../support/project.js';

// The second SDK exports no schemas for 2026-07-28, so its decoder is taken from the chunk that holds it.
const dist = inRepo('node_modules/@modelcontextprotocol/server/dist');
const chunk = await import(`${dist}/${readdirSync(dist).find((name) => /^src-.*\.mjs$/.test(name))}`);
const codec = Object.values(chunk).find((each) => each?.name === 'codecForVersion')('2026-07-28');

const annotations = { audience: ['user'], priority: 0.5, lastModified: '2024-02-29T10:00:00Z' };
const icons = [{ src: 'a:b', mimeType: 'image/png', sizes: ['any'], theme: 'dark' }];
const listed = { name: 'a', title: 'A', description: 'An a', icons, _meta: {} };
const resource = { ...listed, uri: 'a:b', mimeType: 'text/plain', size: 1, annotations };
const contents = [
  { uri: 'a:b', mimeType: 'text/plain', text: 'x', _meta: {} },
  { uri: 'a:b', blob: 'AAAA' },
  { uri: 'a:b', text: 'x', blob: 'AAAA' },
];
const blocks = [
  { type: 'text', text: 'x', annotations, _meta: {} },
  ...['image', 'audio'].map((type) => ({ type, data: 'AAAA', mimeType: 'a/b', annotations, _meta: {} })),
  { type: 'resource_link', ...resource },
  ...contents.map((each) => ({ type: 'resource', resource: each, annotations, _meta: {} })),
];
const schema = { $schema: 'a:b', type: 'object', properties: { a: {} }, required: ['a'] };
const tool = {
  ...listed,
  inputSchema: schema,
  outputSchema: schema,
  annotations: { title: 'A', readOnlyHint: true, destructiveHint: false, idempotentHint: true, openWorldHint: false },
  execution: { taskSupport: 'optional' },
};
const common = {
  _meta: { progressToken: 1, 'io.modelcontextprotocol/related-task': { taskId: 'a' } },
  resultType: 'complete',
  ttlMs: 0,
  cacheScope: 'public',
  nextCursor: 'a',
};

const RESULTS = [
  ['tools/call', sdk.CallToolResultSchema, { content: blocks, structuredContent: {}, isError: false }],
  ['resources/read', sdk.ReadResourceResultSchema, { contents }],
  ['prompts/get', sdk.GetPromptResultSchema, { description: 'a', messages: [{ role: 'user', content: blocks[0] }] }],
  ['tools/list', sdk.ListToolsResultSchema, { tools: [tool] }],
  ['resources/list', sdk.ListResourcesResultSchema, { resources: [resource] }],
  [
    'resources/templates/list',
    sdk.ListResourceTemplatesResultSchema,
    { resourceTemplates: [{ ...resource, uriTemplate: 'a:{b}' }] },
  ],
  [
    'prompts/list',
    sdk.ListPromptsResultSchema,
    { prompts: [{ ...listed, arguments: [{ name: 'a', description: 'b', required: true }] }] },
  ],
];

const STAND_INS = [
  ...[undefined, null, true, 0, 1, -1, 1.5, 2 ** 60, [], [1], ['user'], [{}], {}, { a: true }, { a: [] }],
  ...['', 'system', 'assistant', 'text', 'image', 'resource', 'object', 'light', 'private', 'required'],
  ...['A', 'AA', 'AA=', 'AA==', 'AAA=', 'A===', 'AA\nAA', 'AA-_', 'AA=A', 'data:image/png;base64,AAAA'],
  ...['2024-01-01', '2023-02-29T10:00:00Z', '2024-01-01T10:00:00', '2024-01-01T10:00Z', '2024-01-01T24:00:00Z'],
  ...['2024-01-01T10:00:00.123456+05:30', '2024-01-01T10:00:00+0530', '2024-13-01T10:00:00Z'],
];

const pathsIn = (value) =>
  typeof value === 'object'
    ? Object.entries(value).flatMap(([key, each]) => [[key], ...pathsIn(each).map((path) => [key, ...path])])
    : [];

function changed(result, edits) {
  const copy = JSON.parse(JSON.stringify(result));
  for (const [path, value] of edits) {
    const holder = path.slice(0, -1).reduce((each, key) => each?.[key], copy);
    if (typeof holder === 'object' && holder !== null) holder[path.at(-1)] = structuredClone(value);
  }
  return JSON.parse(JSON.stringify(copy));
}

describe.each(RESULTS)('%s', (method, firstSchema, fields) => {
  const whole = { ...common, ...fields };
  const official = {
    '2025-11-25': (result) => firstSchema.safeParse(result).success,
    '2026-07-28': (result) => codec.decodeResult(method, result).kind === 'complete',
  };

  describe.each(Object.keys(official))('on %s', (revision) => {
    const accepts = (result) => checkResult(method, result, revision).every(({ isTolerated }) => isTolerated);
    const agrees = (edits) => accepts(changed(whole, edits)) === official[revision](changed(whole, edits));

    test('a full result passes, and each single change is judged as the official client judges it', () => {
      expect(checkResult(method, whole, revision)).toEqual([]);
      const edits = pathsIn(whole).flatMap((path) => STAND_INS.map((value) => [path, value]));
      expect(edits.filter((edit) => !agrees([edit]))).toEqual([]);
      expect(edits.some((edit) => !accepts(changed(whole, [edit])))).toBe(true);
    });

    test('so are random changes', () => {
      const value = fc.oneof(fc.constantFrom(...STAND_INS), fc.jsonValue({ maxDepth: 2 }), fc.base64String());
      const edit = fc.tuple(fc.constantFrom(...pathsIn(whole)), value);
      fc.assert(fc.property(fc.array(edit, { maxLength: 3 }), agrees), { seed: 2026, numRuns: 300 });
    });
  });
});

test.each([
  ['2025-11-25', {}, 'content is missing, though the specification requires it'],
  ['2024-11-05', { content: [blocks[2]] }, 'content[0] is of a type that came only with revision 2025-03-26'],
  ['2025-03-26', { content: [blocks[3]] }, 'content[0] is of a type that came only with revision 2025-06-18'],
])('on %s, what only the specification forbids is tolerated: %j', (revision, result, said) => {
  const mismatches = checkResult('tools/call', result, revision);
  expect(mismatches.map((each) => [describeResultMismatch(each), each.isTolerated])).toEqual([[said, true]]);
});

test('a block is right from the revision that brought it', () => {
  expect(checkResult('tools/call', { content: [blocks[2]] }, '2025-03-26')).toEqual([]);
  expect(checkResult('tools/call', { content: [blocks[3]] }, '2025-06-18')).toEqual([]);
});

test('many tolerated blocks do not hide a refused one', () => {
  const content = [...Array(50).fill(blocks[3]), { type: 'text' }];
  expect(checkResult('tools/call', { content }, '2024-11-05').at(-1).path).toEqual(['content', 50, 'text']);
});
