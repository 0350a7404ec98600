import { preview } from '../json/preview.js';
import { stringifyJson } from '../json/stringify.js';
import { type Json, type JsonObject, omit } from '../json/value.js';
import { type Exchange, type Request, resultOf } from './model.js';
import { STATELESS_REVISION } from './revisions.js';

export const LIST_METHODS = {
  tools: 'tools/list',
  resources: 'resources/list',
  resourceTemplates: 'resources/templates/list',
  prompts: 'prompts/list',
} as const;

export type ListKind = keyof typeof LIST_METHODS;

const MOST_PAGES = 10_000;

/** `pages` and `items` are what had come, also when a later page went wrong. */
export type Listing = Exchange & { pages: JsonObject[]; items: Json[] };

function nextCursor({ nextCursor: cursor }: JsonObject, revision: string): Json | undefined {
  // The older revisions do not say what an empty cursor means. Their clients stop at it, and some servers count on that.
  if (cursor === '' && revision !== STATELESS_REVISION) return undefined;
  return cursor ?? undefined;
}

/** All pages, joined in one result. */
export async function readPages(
  kind: ListKind,
  revision: string,
  send: (request: Request) => Promise<Exchange>,
): Promise<Listing> {
  const method = LIST_METHODS[kind];
  const items: Json[] = [];
  const cursors = new Set<string>();
  const pages: JsonObject[] = [];
  let durationMs = 0;
  const refuse = (message: string, advice?: string) => ({ fault: { message, mend: advice }, durationMs, pages, items });
  for (let params: JsonObject = {}; ; ) {
    const exchange = await send({ method, params });
    durationMs += exchange.durationMs;
    const page = resultOf(exchange);
    if (exchange.fault || !page) return { ...exchange, durationMs, pages, items };
    pages.push(page);
    const found = page[kind];
    if (!Array.isArray(found))
      return refuse(`The reply to ${method} is malformed: it has no "${kind}" array. It was ${preview(page, 200)}`);
    for (const item of found) items.push(item);
    const cursor = nextCursor(page, revision);
    if (cursor === undefined) {
      const result = { ...omit(pages[0] ?? page, (key) => key === 'nextCursor'), [kind]: items };
      return { reply: { result }, message: exchange.message, durationMs, pages, items };
    }
    const lastPage = 'The last page must have no "nextCursor".';
    if (cursors.has(stringifyJson(cursor)))
      return refuse(`${method} gave the cursor ${preview(cursor)} twice, so its pages never end.`, lastPage);
    if (cursors.add(stringifyJson(cursor)).size >= MOST_PAGES)
      return refuse(`${method} still gave a cursor after ${MOST_PAGES} pages, which is the limit.`, lastPage);
    params = { cursor };
  }
}
