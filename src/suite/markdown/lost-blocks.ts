// Text that was meant as an `mcp-jest` block or as steps, and would otherwise be passed over in silence.
import type { Code, Nodes } from 'mdast';
import type { SyntaxProblem } from '../../files/syntax.js';
import { nearest } from '../../text/suggest.js';
import { endOf, isBlock, LANGUAGE, startOf } from './nodes.js';
import type { Outline } from './outline.js';

const OPENING = /^(`{3,}|~{3,})/;

function fenceProblem(node: Code, written: string, fence: string): Omit<SyntaxProblem, 'offset'> | undefined {
  const [, ...lines] = written.split('\n').map((line) => line.replace(/^[\s>]+/, ''));
  if (!lines.at(-1)?.startsWith(fence) || lines.some((line) => line.startsWith(fence + LANGUAGE)))
    return { message: 'This code block is not closed.', mend: `End it with ${fence}, indented as this line is.` };
  const words = [node.lang ?? '', ...(node.meta ?? '').split(' ')];
  const isNearMiss = words.some((word) => /^\W*mcp.?jest/i.test(word) || nearest(word, [LANGUAGE]));
  if (node.lang === LANGUAGE || !isNearMiss) return undefined;
  return {
    message: `This block would not run, because its language is not "${LANGUAGE}".`,
    mend: `Start it with ${fence}${LANGUAGE}.`,
  };
}

/** A fence that Markdown took for text: it is indented too far, follows HTML, or does not start its line. */
function hiddenFence(written: string): SyntaxProblem[] {
  const uncommented = written.replace(/<!--[\s\S]*?(-->|$)/g, (comment) => ' '.repeat(comment.length));
  const offset = uncommented.search(/(``|~~~) *mcp-jest *$/m);
  if (offset < 0) return [];
  const advice = "Start it with ```mcp-jest after an empty line, indented as far as the step's text.";
  return [{ offset, message: 'Markdown does not read this as the start of a block.', mend: advice }];
}

function problemsOf(node: Nodes, text: string): SyntaxProblem[] {
  if (node.type !== 'code' && node.type !== 'html' && node.type !== 'paragraph') return [];
  const start = startOf(node);
  const written = text.slice(start, endOf(node));
  const [fence] = OPENING.exec(written) ?? [];
  if (node.type !== 'code' || !fence)
    return hiddenFence(written).map((problem) => ({ ...problem, offset: start + problem.offset }));
  const problem = fenceProblem(node, written, fence);
  return problem ? [{ ...problem, offset: start }] : [];
}

export function lostBlocks({ nodes, steps }: Outline, text: string): SyntaxProblem[] {
  const owned = new Set<Nodes>(steps.flatMap(({ blocks }) => blocks));
  const strays = nodes
    .filter((node) => isBlock(node) && !owned.has(node))
    .map((node) => ({
      offset: startOf(node),
      message: 'This block belongs to no step, so it would not run.',
      mend: 'Put it directly under a numbered step. For a call that prepares, use "beforeAll" in the front matter.',
    }));
  return [...strays, ...nodes.flatMap((node) => problemsOf(node, text))];
}
