import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { expect, test } from 'vitest';
import { COMMANDS } from '../src/cli/flags.ts';
import { KEYWORDS } from '../src/expect/keywords/table.ts';
import { RULE_IDS } from '../src/validate/rules.ts';
import { helpFor } from './support/help.js';
import { inRepo, project } from './support/project.js';
import { scripted } from './support/suites.js';

const PAGES = [
  'README.md',
  ...readdirSync(inRepo('docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name.replaceAll(sep, '/')}`),
];
const read = (page) => readFileSync(inRepo(page), 'utf8');
const blocksIn = (page, languages) => [
  ...read(page).matchAll(new RegExp(`^\`\`\`(${languages})\n([\\s\\S]*?)^\`\`\`$`, 'gm')),
];

/** An example is a whole suite, or one test. */
function asSuite(language, code) {
  if (/^(\s*"tests":|tests:)/m.test(code)) return code;
  return language !== 'yaml' && /"(tool|resource|prompt|list|method)":/.test(code)
    ? `{ "tests": [${code}] }`
    : undefined;
}

test('every suite and test in the docs loads', async () => {
  // The recipes need packages, and have a test of their own.
  const pages = PAGES.filter((page) => page !== 'docs/guides/recipes.md');
  const examples = pages
    .flatMap((page) =>
      blocksIn(page, 'jsonc?|yaml').map(([, language, code], index) => [
        `${page.replace(/\W/g, '-')}-${index}.mcp.${language.replace('jsonc', 'json')}`,
        asSuite(language, code),
      ]),
    )
    .filter(([, code]) => code);
  const modules = Object.fromEntries(
    blocksIn('docs/guides/matchers.md', 'js').flatMap(([, , code]) =>
      /^\/\/ \S+\.js/.test(code) ? [[code.split(/\s/)[1], code]] : [],
    ),
  );
  const files = project({
    ...Object.fromEntries(examples),
    ...modules,
    'package.json': { type: 'module' },
    'mcp-jest.config.json': { server: scripted, workspace: true },
  });
  expect(examples.length).toBeGreaterThan(10);
  expect(
    (await files.run(0, ['--syntax-only'], { API_TOKEN: 'example', ADA_TOKEN: 'example', BOB_TOKEN: 'example' }))
      .stdout,
  ).toContain(`${examples.length} suites`);
});

test('init points to the guide for agents, whose first suite passes on the bookshop', async () => {
  const [[, , code]] = blocksIn('docs/guides/agents.md', 'yaml');
  const files = project({ 'shop.mcp.yaml': code });
  const { stdout } = await files.run(0, ['init', '--', 'node', inRepo('examples/bookshop/server.js')]);
  expect(resolve(files.dir, /should read (.*)/.exec(stdout)[1])).toBe(inRepo('docs/guides/agents.md'));
  expect((await files.run(0, ['shop.mcp.yaml', '--strict', '--budget-scale', '100'])).stdout).toContain('6 passed');
});

test('the command-line reference is the help', () => {
  for (const name of Object.keys(COMMANDS))
    expect(read('docs/reference/cli.md')).toContain(`\`\`\`text\n${helpFor(name)}\`\`\``);
});

test('every keyword and every finding is documented', () => {
  expect([...KEYWORDS.keys()].filter((name) => !read('docs/reference/keywords.md').includes(`\`${name}\``))).toEqual(
    [],
  );
  expect(RULE_IDS.filter((id) => !PAGES.some((page) => read(page).includes(`\`${id}\``)))).toEqual([]);
});

test('every link leads to a file, and the README to every page', () => {
  const linksIn = (page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, target]) => join(dirname(page), target));
  expect(PAGES.flatMap(linksIn).filter((target) => !existsSync(inRepo(target)))).toEqual([]);
  expect(PAGES.slice(1).filter((page) => !linksIn('README.md').includes(page))).toEqual([]);
});

test('every link to a heading finds it', () => {
  const anchorOf = (title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const anchorsIn = (page) => [...read(page).matchAll(/^#+ (.+)/gm)].map(([, title]) => anchorOf(title));
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#([^)]+)/g)]
      .filter(([, target, anchor]) => !anchorsIn(target ? join(dirname(page), target) : page).includes(anchor))
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test('imports point down the table of folders', () => {
  const firstCells = read('docs/architecture.md').match(/^\| `\w+\/`[^|]*/gm);
  const order = firstCells.join('').match(/\w+(?=\/)/g);
  const folders = readdirSync(inRepo('src'), { withFileTypes: true }).filter((entry) => entry.isDirectory());
  expect(order.toSorted()).toEqual(folders.map(({ name }) => name).sort());

  const rankOf = (file) => order.indexOf(file.split(sep)[0]);
  const upward = readdirSync(inRepo('src'), { recursive: true })
    .filter((file) => file.endsWith('.ts') && rankOf(file) >= 0)
    .flatMap((file) =>
      [...read(`src/${file}`).matchAll(/'(\.\.\/[^']+\.js)'/g)].map(([, to]) => [file, join(dirname(file), to)]),
    )
    .filter(([file, target]) => rankOf(target) >= 0 && rankOf(target) < rankOf(file));
  expect(upward).toEqual([]);
});
