import { type DefaultTreeAdapterTypes, parse, parseFragment, serialize, serializeOuter } from 'parse5';
import { replaceSpans, type Span } from '../text/spans.js';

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

const isNamed = ({ attrs }: Element, names: string[]) =>
  attrs.some(
    ({ name, value }) =>
      (name === 'id' && names.includes(value)) ||
      (name === 'class' && value.split(/\s+/).some((each) => names.includes(each))),
  );

const isNamedAttribute = (name: string, names: string[]) => names.some((each) => each.toLowerCase() === name);
const insideOf = (element: Element) => ('content' in element ? (element.content as Parent) : element);

function parseHtml(html: string, sourceCodeLocationInfo = false): Parent {
  const options = { sourceCodeLocationInfo };
  return /<(!doctype|html|head|body)[\s>]/i.test(html) ? parse(html, options) : parseFragment(html, options);
}

function dropNamed(parent: Parent, names: string[]): void {
  parent.childNodes = parent.childNodes.filter((node) => !isElement(node) || !isNamed(node, names));
  for (const element of parent.childNodes.filter(isElement)) {
    element.attrs = element.attrs.filter(({ name }) => !isNamedAttribute(name, names));
    dropNamed(insideOf(element), names);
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
  const root = parseHtml(html);
  dropNamed(root, excluded);
  return prettify && holdsOnlyBlocks(root) ? indented(root, '').join('\n') : serialize(root);
}

function skipSpaceBefore(html: string, offset: number): number {
  let start = offset;
  while (start > 0 && ' \t\r\n'.includes(html.charAt(start - 1))) start--;
  return start;
}

/** An attribute goes with the space before it, and so does an element that ends its line. */
function cutsIn(parent: Parent, html: string, names: string[]): Span[] {
  return parent.childNodes.filter(isElement).flatMap((element) => {
    const place = element.sourceCodeLocation;
    if (place && isNamed(element, names)) {
      const endsLine = /[\r\n]/.test(html.charAt(place.endOffset));
      const start = endsLine ? skipSpaceBefore(html, place.startOffset) : place.startOffset;
      return [{ start, end: place.endOffset }];
    }
    const attributes = Object.entries(place?.attrs ?? {})
      .filter(([name]) => isNamedAttribute(name, names))
      .map(([, { startOffset, endOffset }]) => ({ start: skipSpaceBefore(html, startOffset), end: endOffset }));
    return [...attributes, ...cutsIn(insideOf(element), html, names)];
  });
}

/** Drops what tidyHtml drops, and leaves the rest as it is written. A text that is not HTML is unchanged. */
export function cutFromHtml(text: string, excluded: string[]): string {
  return text.includes('<') ? replaceSpans(text, cutsIn(parseHtml(text, true), text, excluded), () => '') : text;
}
