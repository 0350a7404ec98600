import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openHandover } from '../../src/qa/handover.ts';

test("only the user can read an agent's files, and its config has no credential", () => {
  const { config, remove } = openHandover({ program: 'mcp-jest.js', args: [], env: { API_KEY: 'k3y-of-the-shop' } });
  onTestFinished(remove);
  const folder = dirname(config);
  const paths = [folder, ...readdirSync(folder).map((name) => join(folder, name))];
  expect(paths.map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600, 0o600]);
  expect(readFileSync(config, 'utf8')).not.toContain('k3y-of-the-shop');
});
