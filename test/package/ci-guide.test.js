// What docs/guides/ci.md says about the package: which libraries are bundled, and how a job starts the command.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { bundledLibraries } from '../../scripts/libraries.js';
import { inRepo } from '../support/project.js';

const read = (path) => readFileSync(inRepo(path), 'utf8');
const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, found]) => found);

const PAGE = read('docs/guides/ci.md');
const SECTION = PAGE.split(/^## /m).find((section) => section.startsWith('Bundled libraries'));

/** The version of each package in the notices, found with the pattern that the page gives to grep. */
function listedVersions() {
  const [, pattern, file] = /grep -E '(.+)' node_modules\/mcp-jest\/(\S+)/.exec(SECTION);
  return new Map(
    read(file)
      .match(new RegExp(pattern.replaceAll('[^ ]', '\\S'), 'gm'))
      .map((line) => line.split(' ')),
  );
}

test('the table names each bundled library, and the package lists its version', () => {
  const documented = captures(captures(SECTION, /^\| (`[^|]*)/gm).join(''), /`([^`]+)`/g);
  const versions = listedVersions();
  const bundledDependencies = Object.keys(JSON.parse(read('package.json')).dependencies).filter((name) =>
    versions.has(name),
  );
  const bundledAlone = bundledLibraries().map((path) => /^(@[^/]+\/)?[^/]+/.exec(path)[0]);
  expect(documented.toSorted()).toEqual([...bundledAlone, ...bundledDependencies].sort());
  for (const name of documented) {
    expect(versions.get(name), name).toBe(JSON.parse(read(`node_modules/${name}/package.json`)).version);
  }
});

test('no job lets npx fetch the unrelated package named mcp-jest', () => {
  const commands = captures(PAGE, /^```yaml\r?\n([\s\S]*?)^```/gm).flatMap((job) => job.match(/npx .*/g) ?? []);
  expect(commands.length).toBeGreaterThan(5);
  expect(commands.filter((command) => !/^npx (--no-install|-y -p \S+\.tgz) mcp-jest /.test(command))).toEqual([]);
});
