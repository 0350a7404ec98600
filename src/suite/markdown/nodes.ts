// Small questions about the nodes of a Markdown tree.
import type { Code, Nodes } from 'mdast';

export const LANGUAGE = 'mcp-jest';

export const startOf = (node: Nodes): number => node.position?.start.offset ?? 0;
export const endOf = (node: Nodes): number => node.position?.end.offset ?? 0;

export const isBlock = (node: Nodes): node is Code & { lang: typeof LANGUAGE } =>
  node.type === 'code' && node.lang === LANGUAGE;

/** The node and all below it, in the order of the text. It does not recurse, so no depth overflows the stack. */
export function walk(root: Nodes): Nodes[] {
  const found: Nodes[] = [];
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    found.push(node);
    if ('children' in node) for (const each of [...node.children].reverse()) pending.push(each);
  }
  return found;
}

function ownText(node: Nodes): string {
  if (node.type === 'break' || node.type === 'paragraph') return ' ';
  return 'value' in node ? node.value : '';
}

/** The words on one line, without markup. */
export const textOf = (node: Nodes): string => walk(node).map(ownText).join('').replace(/\s+/g, ' ').trim();
