import { preview } from '../json/preview.js';
import { isObject, isString, type JsonObject } from '../json/value.js';
import { errorOf, type Fault, METHOD_NOT_FOUND } from './model.js';
import type { Listing } from './pages.js';

/** With a fault, nobody knows whether the server has the tool, or what it declares. */
export interface ToolLookup {
  tool?: JsonObject;
  fault?: Fault;
}

/** The server's tools, listed on first need and again after it says that they changed. */
export class ToolCatalog {
  readonly #list: () => Promise<Listing>;
  #known = new Map<string, ToolLookup>();

  constructor(list: () => Promise<Listing>) {
    this.#list = list;
  }

  forget(): void {
    this.#known = new Map();
  }

  get names(): string[] {
    return [...this.#known].flatMap(([name, { tool }]) => (tool ? [name] : []));
  }

  known(name: string): ToolLookup | undefined {
    return this.#known.get(name);
  }

  /** An unknown name costs one new listing, as the news of a change may still be on its way. */
  async find(name: string): Promise<ToolLookup> {
    const known = this.#known;
    // A listing that failed may have taken the whole timeout, so it is not tried for every name.
    const settled = known.get(name) ?? [...known.values()].find(({ fault }) => fault);
    if (settled) return settled;
    const exchange = await this.#list();
    for (const tool of exchange.items) if (isObject(tool) && isString(tool.name)) known.set(tool.name, { tool });
    const error = errorOf(exchange);
    const refusal =
      error && error.code !== METHOD_NOT_FOUND ? { message: `tools/list failed: ${preview(error, 200)}` } : undefined;
    const listed = known.get(name) ?? { fault: exchange.fault ?? refusal };
    known.set(name, listed);
    return listed;
  }
}
