// What the percentage cannot show: tools with no successful call, and arguments that no test sends.
import type { Connection } from '../../connection/connection.js';
import { identityOf, isDeclared } from '../../connection/inventory.js';
import { errorOf, METHOD_NOT_FOUND, type ServerSpec } from '../../connection/model.js';
import { formatPath } from '../../json/path.js';
import { preview } from '../../json/preview.js';
import { arrayOr, child, type Json, objectOr, type Segment } from '../../json/value.js';
import type { ServerStrength } from '../../results.js';
import { shapesOf } from '../../schema/shapes.js';
import type { Secrets } from '../../secrets/secrets.js';
import { requestOf } from '../../suite/calls.js';
import type { Call } from '../../suite/model.js';
import { serverNameOf } from '../coverage.js';

const LIST_WITHIN_MS = 30_000;
/** A list can be its own item, without end. */
const DEEPEST = 6;

/** The outermost fields that none of these values has. In a path, 0 stands for every item of a list. */
function unsentIn(schemas: Json[], values: Json[], root: Json, path: Segment[]): Segment[][] {
  if (path.length >= DEEPEST || schemas.length === 0) return [];
  const shapes = [...new Set(schemas)].flatMap((schema) => shapesOf(schema, root));
  const names = new Set(shapes.flatMap(({ properties }) => Object.keys(objectOr(properties))));
  const ofFields = [...names].flatMap((name) => {
    const sent = values.map((value) => child(value, name)).filter((value) => value !== undefined);
    if (sent.length === 0) return [[...path, name]];
    const inner = shapes.map(({ properties }) => child(properties, name)).filter((schema) => schema !== undefined);
    return unsentIn(inner, sent, root, [...path, name]);
  });
  const itemSchemas = shapes.map(({ items }) => items).filter((schema) => schema !== undefined);
  const items = values.flatMap((value) => arrayOr(value));
  return [...ofFields, ...unsentIn(itemSchemas, items, root, [...path, 0])];
}

export const unsentArguments = (schema: Json, sent: Json[]): string[] =>
  unsentIn([schema], sent, schema, []).map((path) => formatPath(path).replaceAll('[0]', '[*]'));

/** How the tests used the tools of one server. */
export class ToolUse {
  readonly #schemas = new Map<string, Json>();
  readonly #sent = new Map<string, Json[]>();
  readonly #succeeded = new Set<string>();
  #listingFault?: string;

  note(call: Call, isError: boolean): void {
    const { method, params } = requestOf(call);
    if (method !== 'tools/call') return;
    const name = String(child(params, 'name'));
    const sent = this.#sent.get(name) ?? [];
    sent.push(child(params, 'arguments') ?? {});
    this.#sent.set(name, sent);
    if (!isError) this.#succeeded.add(name);
  }

  async listTools(connection: Connection | undefined): Promise<void> {
    if (!connection || !isDeclared('tools', connection)) return;
    // A listing may make the server call its API, so one that a test has made is not repeated.
    const known = connection.tools.names.flatMap((name) => connection.tools.known(name)?.tool ?? []);
    for (const tool of known.length > 0 ? known : await this.#askForTools(connection))
      this.#schemas.set(identityOf('tools', tool), child(tool, 'inputSchema') ?? {});
  }

  async #askForTools(connection: Connection): Promise<Json[]> {
    const listing = await connection.list('tools', { timeout: LIST_WITHIN_MS });
    const error = errorOf(listing);
    if (error?.code === METHOD_NOT_FOUND) return [];
    if (listing.fault || error) this.#listingFault = listing.fault?.message ?? preview(error, 200);
    return listing.items;
  }

  summarise(server: string, { mask, maskShown }: Secrets): ServerStrength {
    // A tool may have left the list since it was called.
    const tools = [...new Set([...this.#schemas.keys(), ...this.#succeeded])].map((name) => ({
      name: mask(name),
      called: this.#succeeded.has(name),
      unsentArguments: unsentArguments(this.#schemas.get(name) ?? {}, this.#sent.get(name) ?? []).map((path) =>
        mask(path),
      ),
    }));
    return { server: mask(server), tools, listingFault: this.#listingFault && maskShown(this.#listingFault) };
  }
}

export class ToolUses {
  readonly #byServer = new Map<string, ToolUse>();

  of(spec: ServerSpec): ToolUse {
    const server = serverNameOf(spec);
    const use = this.#byServer.get(server) ?? new ToolUse();
    this.#byServer.set(server, use);
    return use;
  }

  /** Servers without tools are left out. */
  summarise(secrets: Secrets): ServerStrength[] {
    return [...this.#byServer]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([server, use]) => use.summarise(server, secrets))
      .filter(({ tools, listingFault }) => tools.length > 0 || listingFault);
  }
}
