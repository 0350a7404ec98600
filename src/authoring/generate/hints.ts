// What a description or a refusal plainly says of a value, for schemas that say nothing themselves.
import { stringOr } from '../../json/value.js';
import type { Place } from '../../schema/source.js';
import { outsideTargetOf, wordsOf } from '../../schema/world-values.js';

export interface Hints {
  /** A `format` of JSON Schema, or "pair" for such as owner/repo, or "digits". */
  format?: string;
  /** The words that are listed as allowed. */
  allowed: string[];
  examples: string[];
}

const LONGEST_READ = 600;

const FORMAT_IN_TEXT: [RegExp, string][] = [
  [/\b[ug]uid/i, 'uuid'],
  [/YYYY-MM-DD[T ]HH|\brfc ?3339|\biso\b.{0,12}\b(date.?time|timestamp)/i, 'date-time'],
  [/YYYY-MM-DD|\biso\b.{0,8}\bdate\b/i, 'date'],
  [/^(?!.*duration).*\biso.?8601/i, 'date-time'],
  [/\b(owner|org|user|namespace)\w*[>}]?\/[<{]?(repo|name|project)/i, 'pair'],
  [/\bmust be (an? )?(\w+ ){0,2}(integer|number|numeric)\b|\bnumeric id\b/i, 'digits'],
  [/\b(valid e-?mail|e-?mail address)/i, 'email'],
];

const FORMAT_IN_NAME: [RegExp, string][] = [
  [/\b[ug]uid$/, 'uuid'],
  [/\b(date ?time|timestamp|^since|^until|(created|updated|starts?|ends?|expires) at)$/, 'date-time'],
  [/\bdate( from| to)?$/, 'date'],
  [/\bemail( address)?$/, 'email'],
];

const BEFORE_LIST =
  /\b(?:one of|either|(?:allowed|valid|supported|possible|accepted|available) \w+(?: are)?|options(?=:)|must be(?= ["'`]| [\w-]+(?:,| or) )|expected(?= ["'`])|can be(?= ["'`]))[:\s]+(.+)/i;
const BARE_LIST = /[:(]\s*((?:["'`]?[\w-]+["'`]?(?:,? or |, ?| ?\| ?))+["'`]?[\w-]+["'`]?)\s*(?:[).]|$)/;
/** As in "the owner (username or organization)", which lists kinds of value and not values. */
const KIND_OF_VALUE = /(name|\bid|url|email|slug|path|key|number|login|sha|branch)(?!["'`\w])/i;
const BEFORE_EXAMPLE = /\b(?:e\.g\.?|for example|examples?(?=:)|such as)[,:\s]+(.+)/i;
const QUOTED = /(?<!\w)["'`]([^"'`]{1,60})["'`]/g;
/** No command, query or path is spelled with just these. */
const HARMLESS = /^\w[\w ,/:+.-]{0,59}$/;
const LIKE_HOST = /\w\.[a-z]{2}|[a-z]:\d|::/i;

const isHarmless = (shown: string) =>
  HARMLESS.test(shown) && !LIKE_HOST.test(shown) && !outsideTargetOf({ name: '', path: [], schema: {}, shown });

/** The values at the start of a text such as `"a", "b" or "c". More words`. */
function valuesIn(text = ''): string[] {
  const [list = ''] = text.replace(/^[[({]/, '').split(/\.\s|\.$|[)\];]|\b(?:received|got|but)\b/);
  const quoted = [...list.matchAll(QUOTED)].map(([, value]) => String(value));
  const bare = list.split(/,? or |[,|]/).map((word) => word.trim());
  return (quoted.length > 0 ? quoted : bare.filter((word) => !word.includes(' '))).filter(isHarmless);
}

function listIn(text: string): string | undefined {
  const bare = BARE_LIST.exec(text)?.[1] ?? '';
  return BEFORE_LIST.exec(text)?.[1] ?? (KIND_OF_VALUE.test(bare) ? undefined : bare);
}

/** Where the text names the argument, in any spelling, or -1. */
export const mentionOf = (name: string, text: string): number =>
  ` ${wordsOf(text.slice(0, LONGEST_READ))} `.indexOf(` ${wordsOf(name)} `);

/** `refusals` are those that speak of this place. They count for more than its description. */
export function hintsFor({ name, schema }: Place, refusals: string[]): Hints {
  const texts = [...refusals, stringOr(schema.description) ?? ''].map((text) =>
    text.slice(0, LONGEST_READ).replace(/\s+/g, ' '),
  );
  const formatIn = (table: [RegExp, string][], text: string) => table.find(([pattern]) => pattern.test(text))?.[1];
  return {
    format:
      texts.map((text) => formatIn(FORMAT_IN_TEXT, text)).find(Boolean) ?? formatIn(FORMAT_IN_NAME, wordsOf(name)),
    allowed: texts.flatMap((text) => valuesIn(listIn(text))),
    examples: texts.flatMap((text) => valuesIn(BEFORE_EXAMPLE.exec(text)?.[1])),
  };
}
