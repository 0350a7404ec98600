import { expect, test } from 'vitest';
import { chooseTools } from '../../src/authoring/choose-tools.ts';
import { sampleArguments } from '../../src/schema/plain.ts';
import { targetOf, valueAt } from '../../src/schema/world-values.ts';

function worldValue(place, bounds) {
  const target = targetOf(place);
  return target && valueAt(target, bounds, target === 'file' ? 'example.txt' : '');
}

const inWorld = (schema, bounds = { workspace: '/w' }) =>
  sampleArguments(schema, { offer: (place) => worldValue(place, bounds) });

test.each([
  ['path', {}, '/w'],
  ['outputFile', { default: '/elsewhere/out' }, '/w/example.txt'],
  ['paths', { items: {} }, ['/w']],
  ['to', { description: 'The path to the file' }, '/w/example.txt'],
  ['base', { examples: ['../up'] }, '/w'],
  ['page', { format: 'uri' }, 'https://example.invalid/'],
  ['data', { default: 'https://shop.test/a' }, 'https://example.invalid/'],
  ['options', { default: { mirrors: ['https://shop.test'] } }, { mirrors: ['https://example.invalid/'] }],
  ['host', { default: 'shop.test' }, 'example.invalid'],
  ['profile', {}, 'example'],
  ['file', { type: 'boolean' }, false],
  ['link', { enum: ['hard', 'soft'] }, 'hard'],
])('%s with %j is given %j', (name, schema, value) => {
  expect(inWorld({ properties: { [name]: schema }, required: [name] })).toEqual({ [name]: value });
});

test("a whole example's URL points at the upstream", () => {
  const schema = { examples: [{ url: 'https://shop.test', size: 2 }] };
  expect(inWorld(schema, { upstream: 'http://up' })).toEqual({ url: 'http://up/', size: 2 });
});

const tools = [{ name: 'get.a', annotations: { readOnlyHint: true } }, { name: 'set.a' }, { name: 'set-b' }];

test.each([
  [{}, ['get.a'], 2],
  [{ allTools: true }, ['get.a', 'set.a', 'set-b'], 0],
  [{ tool: ['set.*'] }, ['set.a'], 0],
  [{ tool: ['*a'], allTools: true }, ['get.a', 'set.a'], 0],
])('%j allows %j', (choice, names, withheld) => {
  const chosen = chooseTools(tools, choice);
  expect(chosen.allowed.map(({ name }) => name)).toEqual(names);
  expect(chosen.withheld).toHaveLength(withheld);
});

test('a --tool that matches nothing is refused with a suggestion', () => {
  expect(() => chooseTools(tools, { tool: ['gte.a'] })).toThrow('Did you mean "get.a"?');
});
