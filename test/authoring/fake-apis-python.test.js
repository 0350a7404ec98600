import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { complaintsIn } from '../../src/authoring/fake/complaints.ts';
import { inRepo, project } from '../support/project.js';

const hasPython = spawnSync('python3', ['--version']).status === 0;
const OWN_SITECUSTOMIZE = `
import os
with open("starts.txt", "a") as starts:
    starts.write("watched\\n" if "MCP_JEST_READS" in os.environ else "plain\\n")
`;

describe.skipIf(!hasPython)('init --fake-apis on a Python server', () => {
  const files = project({ 'own/sitecustomize.py': OWN_SITECUSTOMIZE });
  const callOf = (tool) => JSON.parse(files.read('server.mcp.json')).tests.find(({ name }) => name === `calls ${tool}`);

  beforeAll(async () => {
    const args = ['init', '--fake-apis', '--all-tools', '--', 'python3', inRepo('test/servers/wraps-api.py')];
    await files.run(0, args, { PYTHONPATH: files.path('own'), PYTHONDONTWRITEBYTECODE: undefined });
  }, 120_000);

  test.each([
    [
      'gets',
      "['book-title-1 by author-name-1: book-tag-1+book-tag-2', 'book-title-2 by author-name-2: book-tag-3+book-tag-4']",
    ],
    ['indexes', 'SKY-SUMMARY-1 10 12.0'],
    ['loops', expect.stringMatching(/^\['\w+-label-1', '\w+-label-2'\]$/)],
    ['asks_for_types', "['loan-title-1', 'loan-title-2']"],
    ['pages', "['author-name-1', 'author-name-2']"],
    ['parses_dates', { $json: [2024, 2024] }],
  ])('the tool %s gets a reply with all that it reads', (tool, expected) => {
    expect(callOf(tool).skip).toBeUndefined();
    expect(callOf(tool).expect).toEqual(expected);
  });

  test('the tests come from a server that is not watched', () => expect(callOf('watched').expect).toBe('dict'));

  test('a key that the server only looks for is made up', () => {
    expect(Object.keys(JSON.parse(files.read('mcp-jest.config.json')).server.env)).toEqual(['SHOP_API_KEY']);
  });

  test("the user's own sitecustomize still runs", () => {
    expect(new Set(files.read('starts.txt').trim().split('\n'))).toEqual(new Set(['watched', 'plain']));
  });

  test('Python leaves no cache in the package', () => expect(existsSync(inRepo('dist/__pycache__'))).toBe(false));
});

test("pydantic's complaint about JSON text names an object", () => {
  const error = "1 validation error for Issue\nuser\n  Input should be an object [type=model_type, input_value='a']";
  expect(complaintsIn(error)).toEqual([{ path: ['user'], type: 'object', isMissing: false }]);
});
