import { type DefaultTreeAdapterTypes, parse, parseFragment, serialize, serializeOuter } from 'parse5';

type Node = DefaultTreeAdapterTypes.ChildNode;
type Element = DefaultTreeAdapterTypes.Element;
type Parent = DefaultTreeAdapterTypes.ParentNode;

// Space between these means something, so a run of them stays on its line.
const INLINE = new Set(
  'a abbr b bdi bdo br button cite code data dfn em i img input kbd label mark q s samp select small span strong sub sup textarea time u var wbr'.split(
    ' ',
  ),
);
const VERBATIM = new Set(['pre', 'textarea', 'script', 'style', 'template']);

const isElement = (node: Node): node is Element => 'tagName' in node;
const isSpace = (node: Node) => 'value' in node && /^[ \t\r\n]*$/.test(node.value);

function dropNamed(parent: Parent, names: string[]): void {
  const isNamed = ({ attrs }: Element) =>
    attrs.some(
      ({ name, value }) =>
        (name === 'id' && names.includes(value)) ||
        (name === 'class' && value.split(/\s+/).some((each) => names.includes(each))),
    );
  parent.childNodes = parent.childNodes.filter((node) => !isElement(node) || !isNamed(node));
  for (const element of parent.childNodes.filter(isElement)) {
    element.attrs = element.attrs.filter(({ name }) => !names.some((each) => each.toLowerCase() === name));
    dropNamed('content' in element ? (element.content as Parent) : element, names);
  }
}

const holdsOnlyBlocks = ({ childNodes }: Parent) =>
  childNodes.some(isElement) &&
  childNodes.every((node) => isSpace(node) || (node.nodeName !== '#text' && !INLINE.has(node.nodeName)));

function indented(parent: Parent, pad: string): string[] {
  return parent.childNodes
    .filter((node) => !isSpace(node))
    .flatMap((node) => {
      if (!isElement(node) || VERBATIM.has(node.tagName) || !holdsOnlyBlocks(node)) return pad + serializeOuter(node);
      const close = `</${node.tagName}>`;
      const open = serializeOuter({ ...node, childNodes: [] }).slice(0, -close.length);
      return [pad + open, ...indented(node, `${pad}  `), pad + close];
    });
}

/** Drops attributes with these names, and elements with them as id or class. */
export function tidyHtml(html: string, excluded: string[], prettify: boolean): string {
  const root = /<(!doctype|html|head|body)[\s>]/i.test(html) ? parse(html) : parseFragment(html);
  dropNamed(root, excluded);
  return prettify && holdsOnlyBlocks(root) ? indented(root, '').join('\n') : serialize(root);
}
