// A Markdown spec as the source of a native suite, and the steps that are left for an agent.
import { resolve } from 'node:path';
import type { Code } from 'mdast';
import { interruptAt, OutOfTime } from '../../deadline.js';
import { displayPath, readText } from '../../files/read.js';
import type { Source } from '../../files/source.js';
import { descend, isObject, type JsonObject } from '../../json/value.js';
import { InputError, type Position, type Problem } from '../../problem.js';
import { formatDuration } from '../../text/quantity.js';
import type { ProseStep } from '../model.js';
import { type Fragment, Page, readFragment } from './fragment.js';
import { type FrontMatter, readFrontMatter } from './front-matter.js';
import { lostBlocks } from './lost-blocks.js';
import { startOf } from './nodes.js';
import { type Outline, type OutlineStep, outlineOf } from './outline.js';

const LARGEST_SPEC = 256 * 2 ** 10;
const MOST_STEPS = 1000;
/** Some Markdown, such as thousands of brackets that never close, takes the parser minutes. */
const LONGEST_PARSE_MS = 10_000;

interface Spec {
  source: Source;
  prose: ProseStep[];
  warnings: Problem[];
}

interface BlockTest {
  value: JsonObject;
  position: Position;
  locate: Fragment['locate'];
}

/** The block is read as the one test of a suite, since what counts as a misread number depends on the path. */
function readBlock(page: Page, block: Code, name: string, offset: number): BlockTest[] {
  const { line } = page.positionAt(startOf(block));
  const fragment = readFragment(page, `tests:\n-\n${block.value.replace(/^(?=.)/gm, '  ')}\n`, line - 1);
  if (!fragment) return [];
  const test = descend(fragment.value, 'tests', 0);
  if (isObject(test)) return [{ value: { name, ...test }, position: page.positionAt(offset), locate: fragment.locate }];
  const advice = 'Write the keys of one test, such as "tool" and "expect". For another test, add another block.';
  page.problems.push(page.problemAt(startOf(block), 'This block does not hold a test.', advice));
  return [];
}

/** Names have no number unless they need one, so that adding a step does not rename the snapshots of the others. */
function namesOf(steps: OutlineStep[]): string[] {
  const taken = new Set<string>();
  return steps.map(({ title }, index) => {
    let name = title || `Step ${index + 1}`;
    for (let count = 2; taken.has(name); count++) name = `${title} (${count})`;
    taken.add(name);
    return name;
  });
}

function readSteps(page: Page, steps: OutlineStep[]): { tests: BlockTest[]; prose: ProseStep[] } {
  const tests: BlockTest[] = [];
  const prose: ProseStep[] = [];
  const names = namesOf(steps);
  for (const [index, { start, end, blocks }] of steps.entries()) {
    const name = names[index] as string;
    const [first, ...others] = blocks;
    if (first) tests.push(...readBlock(page, first, name, start));
    else prose.push({ name, number: index + 1, line: page.positionAt(start).line, text: page.text.slice(start, end) });
    for (const [count, block] of others.entries())
      tests.push(...readBlock(page, block, `${name} (block ${count + 2})`, startOf(block)));
  }
  return { tests, prose };
}

function locator(page: Page, front: FrontMatter, tests: BlockTest[]): Source['locate'] {
  return (path, part) => {
    const [key, index, ...rest] = path;
    const test = key === 'tests' ? tests[Number(index)] : undefined;
    if (test) return rest.length === 0 ? test.position : test.locate(['tests', 0, ...rest], part);
    return front.locate?.(path, part) ?? page.positionAt(0);
  };
}

function outlineWithinLimits(body: string, file: string): Outline {
  const refuse = (message: string) =>
    new InputError({ file: displayPath(file), message, mend: 'Split it, and put long data in a code block.' });
  try {
    const outline = interruptAt(performance.now() + LONGEST_PARSE_MS, () => outlineOf(body));
    if (outline.steps.length > MOST_STEPS) throw refuse(`This spec has more than ${MOST_STEPS} steps.`);
    return outline;
  } catch (error) {
    if (!(error instanceof OutOfTime)) throw error;
    throw refuse(`This Markdown could not be read within ${formatDuration(LONGEST_PARSE_MS)}.`);
  }
}

/** Throws an InputError. */
export function readSpec(file: string): Spec {
  const content = readText(file, LARGEST_SPEC);
  const page = new Page(resolve(file), content.text.replace(/\r\n?/g, '\n'));
  const front = readFrontMatter(page);
  // The front matter is blanked and not cut, so that offsets stay those of the file.
  const body = page.text.slice(0, front.end).replace(/[^\n]/g, ' ') + page.text.slice(front.end);
  const outline = outlineWithinLimits(body, file);
  for (const { offset, message, mend } of lostBlocks(outline, body))
    page.problems.push(page.problemAt(offset, message, mend));
  if (outline.steps.length === 0)
    page.problems.push({
      file: displayPath(file),
      message: 'This spec has no steps.',
      mend: 'Write them as a numbered list, such as "1. Look up a book. Expected: it has a price."',
    });
  const { tests, prose } = readSteps(page, outline.steps);
  if (page.problems.length > 0) throw new InputError(page.problems);
  const value = { name: outline.title || displayPath(file), ...front.keys, tests: tests.map((test) => test.value) };
  // The format is not "yaml", because the text as a whole cannot be parsed as that.
  const source: Source = { file: page.file, format: 'json', value, content, locate: locator(page, front, tests) };
  return { source, prose, warnings: page.warnings };
}
