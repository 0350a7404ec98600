// Finds the steps of a Markdown spec, and the `mcp-jest` blocks that belong to each.
import type { Code, ListItem, Nodes, RootContent } from 'mdast';
import { markdown } from '../../libraries.js';
import { endOf, isBlock, startOf, textOf, walk } from './nodes.js';

export interface OutlineStep {
  /** Its first paragraph, on one line and without markup. */
  title: string;
  /** Offsets of all that belongs to it. */
  start: number;
  end: number;
  blocks: Code[];
}

export interface Outline {
  title?: string;
  steps: OutlineStep[];
  /** Every node of the file. */
  nodes: Nodes[];
}

type Section = 'context' | 'criteria' | 'steps';

const SECTIONS: [Section, RegExp][] = [
  ['context', /^(pre ?requisites?|pre ?conditions?|(table of )?contents)( and .*)?$/],
  ['criteria', /^((completion|acceptance) criteri(a|on)|cross ?persona expectations?)\b/],
  ['steps', /^(test )?steps$/],
];

const CHECKBOX = /^\[[ xX]\]\s+/;
/** Markdown wants three spaces under "1.", but people also nest with two. One may only align "9." with "10.". */
const NESTING = 2;

function sectionNamed(title: string): Section | undefined {
  const words = title
    .toLowerCase()
    .replace(/\([^()]*\)/g, '')
    .replace(/[^a-z]+/g, ' ')
    .trim();
  return SECTIONS.find(([, pattern]) => pattern.test(words))?.[0];
}

const columnOf = (node: Nodes) => node.position?.start.column ?? 1;
const firstLineOf = ({ children: [first] }: ListItem) => (first && first.type !== 'code' ? textOf(first) : '');

class StepFinder {
  readonly steps: OutlineStep[] = [];
  #headings: { depth: number; section?: Section }[] = [];
  /** From a paragraph such as "**Prerequisites:**", which heads the list below it. */
  #label?: Section;
  /** The latest step, until something comes that is no part of it. */
  #open?: { step: OutlineStep; column: number };

  read(nodes: RootContent[]): void {
    for (const node of nodes) {
      if (node.type === 'list') for (const item of node.children) this.#readItem(item, node.ordered === true);
      else if (node.type === 'heading') this.#enter(node.depth, textOf(node));
      else if (!this.#continuesStep(node)) this.#readProse(node);
    }
  }

  #enter(depth: number, title: string): void {
    this.#headings = [...this.#headings.filter((each) => each.depth < depth), { depth, section: sectionNamed(title) }];
    this.#label = undefined;
    this.#open = undefined;
  }

  #readProse(node: RootContent): void {
    this.#label = node.type === 'paragraph' ? sectionNamed(textOf(node)) : undefined;
    this.#open = undefined;
  }

  #readItem(item: ListItem, isNumbered: boolean): void {
    if (this.#continuesStep(item)) return;
    this.#open = undefined;
    const section = this.#label ?? this.#headings.findLast((each) => each.section)?.section;
    if (section === 'context') return;
    const title = firstLineOf(item);
    if (!isNumbered && section !== 'criteria' && !CHECKBOX.test(title)) {
      // A bullet may group numbered steps.
      this.read(item.children);
      return;
    }
    const step = { title: title.replace(CHECKBOX, ''), start: startOf(item), end: 0, blocks: [] };
    this.steps.push(step);
    this.#open = { step, column: columnOf(item) };
    addTo(step, item);
  }

  #continuesStep(node: RootContent): boolean {
    if (!this.#open || !(isBlock(node) || columnOf(node) >= this.#open.column + NESTING)) return false;
    addTo(this.#open.step, node);
    return true;
  }
}

function addTo(step: OutlineStep, node: Nodes): void {
  step.end = endOf(node);
  step.blocks.push(...walk(node).filter(isBlock));
}

export function outlineOf(text: string): Outline {
  const root = markdown().fromMarkdown(text);
  const finder = new StepFinder();
  finder.read(root.children);
  const heading = root.children.find((node) => node.type === 'heading' && node.depth === 1);
  return { title: heading && textOf(heading), steps: finder.steps, nodes: walk(root) };
}
