// Follows docs/guides/tutorial.md in an empty folder, as a reader would.
import { execSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { inRepo, project } from './support/project.js';

/** A fenced block. Its lead is the line before it, which names the file to write. */
const BLOCK = /(?<=(?<lead>.*)\n\n)```(?<language>\w+)\n(?<code>[\s\S]*?)^```$/;
const EDIT = /In\s`(?<file>[^`]+)`,\schange\s`(?<from>[^`]+)`\sto\s`(?<to>[^`]+)`/;
const STEP = new RegExp(`${BLOCK.source}|${EDIT.source}`, 'gm');

/** A command, its output, and its exit code if that is not 0. */
const COMMAND = /^\$ (.*)\n((?:(?!\$ ).*\n)*)(?:\$ echo \$\?\n(\d+)\n)?/gm;

/** The page's time budget must not fail on a busy machine. */
const BUDGET_SCALE = '1000';

/** Stands in for `npm install`, so that no network is needed. */
function linkPackages(folder, command) {
  const packages = command.split(' ').filter((word, index) => index > 1 && !word.startsWith('-'));
  for (const wanted of packages) {
    const isTarball = wanted.endsWith('.tgz');
    const name = isTarball ? 'mcp-jest' : wanted.replace(/@\d+$/, '');
    const link = folder.path(`node_modules/${name}`);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(inRepo(isTarball ? '' : `node_modules/${name}`), link);
  }
}

function install(folder, code) {
  const env = { ...process.env, npm_config_offline: 'true', npm_config_update_notifier: 'false' };
  for (const command of code.trim().split('\n')) {
    if (command.startsWith('npm install ')) linkPackages(folder, command);
    else execSync(command, { cwd: folder.dir, env, stdio: 'pipe' });
  }
}

function argumentsOf(command) {
  expect(command).toMatch(/^npx mcp-jest\b/);
  const words = command.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ''));
  const args = words.slice(2);
  return ['init', 'query'].includes(args[0]) ? args : [...args, '--budget-scale', BUDGET_SCALE];
}

/** Times vary, and only an installed copy puts `npx` before the commands that it suggests. */
const normalise = (text) => text.replace(/\d[\d.,]* m?s\b/g, 'TIME').replaceAll('npx mcp-jest', 'mcp-jest');

/** Matches the whole output. A line `…` stands for any lines. */
function patternFor(shown) {
  const parts = normalise(shown).split('…\n');
  const literals = parts.map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`^${literals.join('(?:.*\\n)+')}$`);
}

async function runCommands(folder, code) {
  expect(code).toMatch(/^\$ /);
  for (const [, command, shown, exitCode = 0] of code.matchAll(COMMAND)) {
    const { output } = await folder.run(Number(exitCode), argumentsOf(command));
    const unscaled = output.replace(`Time budgets were scaled by ${BUDGET_SCALE}.\n`, '');
    expect(normalise(unscaled), `${command} printed:\n${output}`).toMatch(patternFor(shown));
  }
}

function writeFile(folder, lead, code) {
  const [, file] = /`([^`]+)`:$/.exec(lead) ?? expect.unreachable(`No file is named in: ${lead}`);
  const before = lead.includes('to the end of') ? folder.read(file) : '';
  folder.write({ [file]: before + code });
}

function editFile(folder, { file, from, to }) {
  const parts = folder.read(file).split(from);
  expect(parts, `${file} should have "${from}" once`).toHaveLength(2);
  folder.write({ [file]: parts.join(to) });
}

test('the tutorial does what it shows', { timeout: 600_000 }, async () => {
  const page = readFileSync(inRepo('docs/guides/tutorial.md'), 'utf8');
  const steps = [...page.matchAll(STEP)].map(({ groups }) => groups);
  expect(steps.filter(({ code }) => code)).toHaveLength(page.match(/```/g).length / 2);

  const folder = project();
  for (const { lead, language, code, ...edit } of steps) {
    if (edit.file) editFile(folder, edit);
    else if (language === 'sh') install(folder, code);
    else if (language === 'console') await runCommands(folder, code);
    else writeFile(folder, lead, code);
  }
  expect(folder.read('junit.xml')).toContain('searches cheaply');

  const [, commandInCi] = /run: npx --no-install (.*)/.exec(folder.read('.github/workflows/test.yml'));
  await folder.run(0, argumentsOf(`npx ${commandInCi}`.replace(/ --budget-scale \d+/, '')), { CI: 'true' });
});
