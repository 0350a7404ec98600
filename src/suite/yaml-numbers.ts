// Text that YAML reads as a number and so changes: the postcode 02134 is sent as 2134, and the version 1.10 as 1.1.
import { displayPath, positionsIn } from '../files/read.js';
import type { Source } from '../files/source.js';
import { type PlainScalar, visitPlainScalars } from '../files/yaml-scalars.js';
import { readInteger } from '../json/number.js';
import { descend, type Segment } from '../json/value.js';
import type { Problem } from '../problem.js';

const MOST_WARNINGS = 20;

const NUMBER = /^(0o[0-7]+|0x[\da-fA-F]+|[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)$/;
/** No one writes an amount like this: a leading zero, a phone number, a commit such as 1234e56, a long hex id. */
const IDENTIFIER = String.raw`[-+]?0\d[\d.e]*|0o[0-7]+|\+\d{7,}|\d{3,}[eE]\d{2,}|\d{5,}[eE]\d|0x[\da-fA-F]{9,}`;
const IS_IDENTIFIER = new RegExp(`^(${IDENTIFIER})$`);

/** The last words of keys that hold names, whatever their digits look like. */
const TEXT_WORDS =
  'version|ver|release|tag|revision|rev|ref|commit|sha|hash|checksum|id|uid|sku|isbn|code|zip|zipcode|postcode|phone|tel|mobile|pin|token|password|address|name|label|section|chapter|python';
const TEXT_KEY = new RegExp(`(^|[^a-z])(${TEXT_WORDS})s?$`);
const CLOCK_KEY = /(^|[^a-z])(month|day|hour|minute|min|second|sec|week)s?$/;
const BITS_KEY = /(mode|mask|flag|perm|permission)s?$/;
/** Keywords that compare with the value of the field above them. */
const COMPARING = /^\$?(equals|not|enum|oneOf|anyOf|contains|unordered)$/;
const PASSED_AS_TEXT = ['args', 'run', 'prepare', 'env', 'headers'];
/** Our own keys that take amounts. */
const AMOUNTS = ['timeout', 'performance', 'retry', 'startupTimeout', 'maxReplySize'];

// These look at the text alone, so that the scalars of a file with nothing of the kind are not visited.
const END = String.raw`(?=[ \t]*(?:[\r\n,\]}#]|:\s|$))`;
const HAS_IDENTIFIER = new RegExp(String.raw`(?:^|[\s,[{])(?:${IDENTIFIER})${END}`);
const HAS_RESPELLED_NAME = new RegExp(
  String.raw`(?:${TEXT_WORDS})s?["']?:(?:[\s[{,"'\d.-]|&\w+|\$?(?:equals|not|enum|oneOf|anyOf|contains|unordered):){1,200}?(?:\+\d+|0x[\da-f]+|\d\.(?:\d*0)?|\de[-+]?\d+)${END}`,
  'i',
);

function hasNumber(value: unknown): boolean {
  if (typeof value === 'object' && value !== null) return Object.values(value).some(hasNumber);
  return typeof value === 'number';
}

/** The field that a value belongs to, in lower-case words. */
function fieldOf(path: Segment[]): string {
  const key = path.findLast((segment) => typeof segment === 'string' && !COMPARING.test(segment));
  return String(key ?? '')
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase();
}

function wasMeantAsText({ text, path, isKey }: PlainScalar): boolean {
  const [top, second, third] = path;
  const ownKey = String(typeof second === 'number' ? third : second);
  if (top === 'performance' || (top !== 'variables' && AMOUNTS.includes(ownKey))) return false;
  if (top === 'server' && PASSED_AS_TEXT.includes(ownKey)) return true;
  if (isKey) return IS_IDENTIFIER.test(text);
  const field = fieldOf(path);
  if (/^0\d$/.test(text) && CLOCK_KEY.test(field)) return false;
  if (/^0[ox]/.test(text) && BITS_KEY.test(field)) return false;
  if (IS_IDENTIFIER.test(text)) return true;
  // An expected 1.0 passes only when the server did answer with that number.
  return TEXT_KEY.test(field) && !(ownKey === 'expect' && /^\d+\.0$/.test(text));
}

/** What the server gets, when that is spelled otherwise. */
function changedTo(text: string): string | undefined {
  if (!NUMBER.test(text) || !Number.isFinite(Number(text))) return undefined;
  const read = String(/^[-+]?\d+$/.test(text) ? readInteger(text) : Number(text));
  return read === text ? undefined : read;
}

export function misreadNumbers({ file, format, content, value }: Source): Problem[] {
  if (format !== 'yaml' || !content) return [];
  const { text } = content;
  const passesNumbers = PASSED_AS_TEXT.some((key) => hasNumber(descend(value, 'server', key)));
  if (!passesNumbers && !HAS_IDENTIFIER.test(text) && !HAS_RESPELLED_NAME.test(text)) return [];
  const found: { written: string; read: string; offset: number }[] = [];
  visitPlainScalars(text, (scalar) => {
    const read = changedTo(scalar.text);
    if (read !== undefined && wasMeantAsText(scalar)) found.push({ written: scalar.text, read, offset: scalar.offset });
  });
  if (found.length === 0) return [];
  const positionAt = positionsIn(text);
  const more = found.length > MOST_WARNINGS ? ` The file has ${found.length - MOST_WARNINGS} more like it.` : '';
  return found.slice(0, MOST_WARNINGS).map(({ written, read, offset }, index) => ({
    file: displayPath(file),
    ...positionAt(offset),
    message: `YAML reads ${written} as the number ${read}.`,
    mend: `If it is text, quote it: "${written}". If not, write ${read}.${index === MOST_WARNINGS - 1 ? more : ''}`,
  }));
}
