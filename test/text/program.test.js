import { expect, test } from 'vitest';
import { programName } from '../../src/text/program.ts';

const IN_NPX_CACHE = '/home/me/.npm/_npx/d69e7192/node_modules/.bin/mcp-jest';

test.each([
  ['/usr/local/bin/mcp-jest', undefined, 'mcp-jest'],
  ['/shop/node_modules/.bin/mcp-jest', undefined, 'npx mcp-jest'],
  ['/shop/node_modules/.bin/mcp-jest', 'c8', 'npx mcp-jest'],
  ['/sho/node_modules/.bin/mcp-jest', undefined, 'mcp-jest'],
  ['/pnpm/global/node_modules/mcp-jest/bin/mcp-jest.js', undefined, 'mcp-jest'],
  [IN_NPX_CACHE, './mcp-jest.tgz', 'npx -y -p ./mcp-jest.tgz mcp-jest'],
  [IN_NPX_CACHE, './my tools/m.tgz\n\nzod', 'npx -y -p "./my tools/m.tgz" -p zod mcp-jest'],
  [IN_NPX_CACHE, 'git+ssh://git@git.example/m.git#v1', 'npx -y -p "git+ssh://git@git.example/m.git#v1" mcp-jest'],
  ['C:\\npm-cache\\_npx\\d69e\\node_modules\\mcp-jest\\bin\\mcp-jest.js', 'm.tgz', 'npx -y -p m.tgz mcp-jest'],
  [IN_NPX_CACHE, undefined, 'mcp-jest'],
  [IN_NPX_CACHE, 'git+https://token@git.example/m.git', 'mcp-jest'],
  [IN_NPX_CACHE, 'https://files.example/m.tgz?signature=secret', 'mcp-jest'],
])('%s, from the package %j, is suggested as %s', (script, npxPackage, expected) => {
  expect(programName(script, npxPackage, '/shop/tests')).toBe(expected);
});
