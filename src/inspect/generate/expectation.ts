// An expectation from replies to one call: literal where they agree, a rule where they may change.
import { KEYWORDS } from '../../expect/keywords/table.js';
import type { Views } from '../../expect/views.js';
import { firstDifference } from '../../json/preview.js';
import { stringifyJson } from '../../json/stringify.js';
import { arrayOr, child, deepEqual, isObject, isString, type Json, type JsonObject, kindOf } from '../../json/value.js';
import type { Secrets } from '../../secrets.js';
import { storedForm } from '../../snapshot/unfold.js';
import { volatileOffset } from '../../snapshot/volatile.js';

const LONGEST_LITERAL = 300;
const LONGEST_PREFIX = 80;
const MOST_ITEMS = 10;
const MOST_FIELDS = 30;
const LARGEST_EXPECTATION = 4000;

/** Names of numbers that change too slowly for two calls to show it. */
const DRIFTING = /time|elapsed|duration|latency|memory|^(age|now|load|rss|free)$|[a-z_](Ms|_ms|Seconds|_seconds)$/i;

const pathTo = (key: string) => (/^\w+$/.test(key) ? `$.${key}` : `$[${JSON.stringify(key)}]`);

class Writer {
  constructor(private readonly secrets: Secrets) {}

  /** Where the text stops being something that another run, on another machine, would say too. */
  steadyLength(a: string, b: string): number {
    const local = [process.cwd(), process.env.HOME ?? '', new Date().toISOString().slice(0, 10), '{{']
      .filter((text) => text.length > 1)
      .map((text) => a.indexOf(text));
    return Math.min(
      firstDifference(a, b),
      firstDifference(a, this.secrets.mask(a)),
      ...[volatileOffset(a), ...local].filter((offset) => offset >= 0),
    );
  }

  text(a: string, b: string): Json {
    const steady = this.steadyLength(a.slice(0, 2 * LONGEST_LITERAL), b.slice(0, 2 * LONGEST_LITERAL));
    if (a === b && steady === a.length && a.length <= LONGEST_LITERAL) return a;
    // Two random words may begin alike by chance, so only whole words before the difference are kept.
    const prefix = a.slice(0, Math.min(steady, LONGEST_PREFIX)).replace(/\S*$/, '');
    return /\p{L}{3}/u.test(prefix) && (a === b || !/\d/.test(prefix)) ? { startsWith: prefix } : { type: 'string' };
  }

  value(a: Json, b: Json): Json {
    if (kindOf(a) !== kindOf(b)) return { present: true };
    if (isString(a)) return this.text(a, b as string);
    if (isObject(a)) return this.#object(a, b as JsonObject);
    if (!Array.isArray(a)) return deepEqual(a, b) && volatileOffset(String(a)) < 0 ? a : { type: kindOf(a) };
    return a.length === arrayOr(b).length && a.length <= MOST_ITEMS
      ? a.map((item, index) => this.value(item, child(b, index) as Json))
      : { type: 'array' };
  }

  #object(a: JsonObject, b: JsonObject): Json {
    // A server that echoes its environment would put this machine's into the suite.
    const keys = Object.keys(a).filter(
      (key) => Object.hasOwn(b, key) && process.env[key] !== a[key] && this.steadyLength(key, key) === key.length,
    );
    if (keys.length === 0 || keys.length > MOST_FIELDS) return { $type: 'object' };
    const looksLikeRule = keys.every((key) => KEYWORDS.has(key));
    const asField = (key: string) => (looksLikeRule || key.startsWith('$') ? pathTo(key) : key);
    return Object.fromEntries(
      keys.map((key) => [
        asField(key),
        typeof a[key] === 'number' && DRIFTING.test(key)
          ? { type: 'number' }
          : this.value(a[key] as Json, b[key] as Json),
      ]),
    );
  }
}

function ofPayload(a: Views, b: Views, writer: Writer): Json {
  const [first = null, second = null] = [a.payload, b.payload];
  const whole = writer.value(first, second);
  const expectation = stringifyJson(whole).length > LARGEST_EXPECTATION ? { $type: kindOf(first) } : whole;
  const isShadowed = !isObject(first) || Object.keys(first).some((key) => key in a.result || key === 'isError');
  return isShadowed ? { $json: expectation } : expectation;
}

/** Gives nothing when all that can be said is that the call succeeds. */
export function expectationFor(a: Views, b: Views, secrets: Secrets): Json | undefined {
  const writer = new Writer(secrets);
  if (a.errorKind) return { error: writer.value(a.error ?? null, b.error ?? null) };
  if (a.payload !== undefined && b.payload !== undefined) return ofPayload(a, b, writer);
  if (a.text !== undefined && b.text !== undefined) {
    const rule = writer.text(a.text, b.text);
    return child(rule, 'type') ? { $text: rule } : rule;
  }
  const blocks = ['content', 'contents', 'messages'].find(
    (key) => arrayOr(a.result[key]).length > 0 && arrayOr(b.result[key]).length > 0,
  );
  if (blocks) return { [blocks]: { minLength: 1 } };
  return a.result.content || Object.keys(a.result).length === 0
    ? undefined
    : { $result: writer.value(storedForm(a), storedForm(b)) };
}
