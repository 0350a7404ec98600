import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { Connection } from '../connection/connection.js';
import { showUrl } from '../connection/http/faults.js';
import { identityOf, LIST_KINDS, takeInventory } from '../connection/inventory.js';
import type { ServerSpec } from '../connection/model.js';
import { displayPath } from '../files/read.js';
import { child, type Json, objectOr } from '../json/value.js';
import type { ItemCoverage, ServerCoverage } from '../results.js';
import { topShape } from '../schema/shapes.js';
import { requestOf } from '../suite/calls.js';
import type { Call } from '../suite/model.js';
import { commandLine } from '../text/shell.js';

/** Whether a URI is one that the template stands for, by the SDK's own reading of templates. */
export async function templateMatcher(): Promise<(template: string, uri: string) => boolean> {
  const { UriTemplate } = await import('@modelcontextprotocol/sdk/shared/uriTemplate.js');
  return (template, uri) => {
    try {
      return uri === template || new UriTemplate(template).match(uri) !== null;
    } catch {
      return false;
    }
  };
}

/** How the tests used one tool, resource or prompt. */
interface Use {
  sent: Set<string>;
  hasSucceeded: boolean;
  errorTested: boolean;
}

function itemCoverage(name: string, uses: (Use | undefined)[]): ItemCoverage {
  const called = uses.some((use) => use?.hasSucceeded);
  return { name, called, errorsOnly: (!called && uses.some(Boolean)) || undefined };
}

/** What the tests asked of one server, and what it offers. */
export class CoverageRecord {
  #fault?: string;
  #wasRefused = false;
  #wasListed = false;
  readonly #offered = {
    tools: new Map<string, Json>(),
    resources: new Map<string, Json>(),
    resourceTemplates: new Map<string, Json>(),
    prompts: new Map<string, Json>(),
  };
  readonly #tools = new Map<string, Use>();
  readonly #uris = new Map<string, Use>();
  readonly #prompts = new Map<string, Use>();

  /** Why the inventory is not whole. A refusal matters only if no other client was let in. */
  get fault(): string | undefined {
    return this.#fault ?? (this.#wasRefused && !this.#wasListed ? 'the server refused every connection' : undefined);
  }

  note(call: Call, { isError, isExpected }: { isError: boolean; isExpected: boolean }): void {
    const { method, params } = requestOf(call);
    const uses = this.#usesOf(method);
    if (!uses) return;
    const name = String(child(params, method === 'resources/read' ? 'uri' : 'name'));
    const use = uses.get(name) ?? { sent: new Set(), hasSucceeded: false, errorTested: false };
    for (const key of Object.keys(objectOr(child(params, 'arguments')))) use.sent.add(key);
    use.hasSucceeded ||= !isError;
    use.errorTested ||= isError && isExpected;
    uses.set(name, use);
  }

  #usesOf(method: Json | undefined): Map<string, Use> | undefined {
    if (method === 'tools/call') return this.#tools;
    if (method === 'resources/read') return this.#uris;
    return method === 'prompts/get' ? this.#prompts : undefined;
  }

  async takeInventory(connection: Connection | undefined, isRefused = false): Promise<void> {
    this.#wasRefused ||= isRefused;
    if (isRefused) return;
    this.#wasListed = true;
    const inventory = connection && (await takeInventory(connection));
    this.#fault ??= inventory ? inventory.fault : 'the server did not start';
    for (const kind of LIST_KINDS)
      for (const item of inventory?.lists[kind] ?? []) this.#offered[kind].set(identityOf(kind, item), item);
  }

  async summarise(server: string): Promise<ServerCoverage> {
    const { tools, resources, resourceTemplates, prompts } = this.#offered;
    const fits = await templateMatcher();
    return {
      server,
      tools: [...tools].map(([name, tool]) => {
        const use = this.#tools.get(name);
        const unsentArguments = Object.keys(objectOr(topShape(child(tool, 'inputSchema')).properties)).filter(
          (key) => !use?.sent.has(key),
        );
        return { ...itemCoverage(name, [use]), unsentArguments, errorTested: use?.errorTested ?? false };
      }),
      resources: [
        ...[...resources.keys()].map((name) => itemCoverage(name, [this.#uris.get(name)])),
        ...[...resourceTemplates.keys()].map((name) =>
          itemCoverage(
            name,
            [...this.#uris].flatMap(([uri, use]) => (fits(name, uri) ? use : [])),
          ),
        ),
      ],
      prompts: [...prompts.keys()].map((name) => itemCoverage(name, [this.#prompts.get(name)])),
    };
  }
}

/** It has no absolute path, so that the shards of one run agree on it. */
export function serverNameOf({ process, http, inProcess }: ServerSpec): string {
  const shown = (word: string) =>
    process && existsSync(resolve(process.cwd, word)) ? displayPath(resolve(process.cwd, word)) : word;
  const url = inProcess ? 'the server in this process' : (http?.url ?? '');
  const address = URL.canParse(url) ? showUrl(url) : url.replace(/\?.*/s, '');
  return process ? commandLine([basename(process.command), ...process.args.map(shown)]) : address;
}

export class CoverageRecords {
  readonly byServer = new Map<string, CoverageRecord>();

  of(spec: ServerSpec): CoverageRecord {
    const server = serverNameOf(spec);
    const record = this.byServer.get(server) ?? new CoverageRecord();
    this.byServer.set(server, record);
    return record;
  }
}
