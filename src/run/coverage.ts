import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { Connection } from '../connection/connection.js';
import { showUrl } from '../connection/http/faults.js';
import { identityOf, LIST_KINDS, takeInventory } from '../connection/inventory.js';
import type { ServerSpec } from '../connection/model.js';
import { displayPath } from '../files/read.js';
import { flatten } from '../json/schema-refs.js';
import { child, type Json, objectOr } from '../json/value.js';
import type { ServerCoverage } from '../results.js';
import type { Call } from '../suite/model.js';
import { commandLine } from '../text/shell.js';
import { requestOf } from './judge-reply.js';

/** Whether a URI is one that the template stands for, by the SDK's own reading of templates. */
async function templateMatcher(): Promise<(template: string, uri: string) => boolean> {
  const { UriTemplate } = await import('@modelcontextprotocol/sdk/shared/uriTemplate.js');
  return (template, uri) => {
    try {
      return uri === template || new UriTemplate(template).match(uri) !== null;
    } catch {
      return false;
    }
  };
}

/** What the tests asked of one server, and what it offers. */
export class CoverageRecord {
  /** Why the inventory is not whole. */
  fault?: string;
  readonly #offered = {
    tools: new Map<string, Json>(),
    resources: new Map<string, Json>(),
    resourceTemplates: new Map<string, Json>(),
    prompts: new Map<string, Json>(),
  };
  readonly #tools = new Map<string, { sent: Set<string>; errorTested: boolean }>();
  readonly #uris = new Set<string>();
  readonly #prompts = new Set<string>();

  note(call: Call, isExpectedError: boolean): void {
    const { method, params } = requestOf(call);
    const name = String(child(params, 'name'));
    if (method === 'resources/read') this.#uris.add(String(child(params, 'uri')));
    if (method === 'prompts/get') this.#prompts.add(name);
    if (method !== 'tools/call') return;
    const use = this.#tools.get(name) ?? { sent: new Set(), errorTested: false };
    for (const key of Object.keys(objectOr(child(params, 'arguments')))) use.sent.add(key);
    use.errorTested ||= isExpectedError;
    this.#tools.set(name, use);
  }

  async takeInventory(connection: Connection | undefined): Promise<void> {
    const inventory = connection && (await takeInventory(connection));
    this.fault ??= inventory ? inventory.fault : 'the server did not start';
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
        const unsentArguments = Object.keys(objectOr(flatten(child(tool, 'inputSchema')).properties)).filter(
          (key) => !use?.sent.has(key),
        );
        return { name, called: use !== undefined, unsentArguments, errorTested: use?.errorTested ?? false };
      }),
      resources: [
        ...[...resources.keys()].map((name) => ({ name, called: this.#uris.has(name) })),
        ...[...resourceTemplates.keys()].map((name) => ({
          name,
          called: [...this.#uris].some((uri) => fits(name, uri)),
        })),
      ],
      prompts: [...prompts.keys()].map((name) => ({ name, called: this.#prompts.has(name) })),
    };
  }
}

export class CoverageRecords {
  readonly byServer = new Map<string, CoverageRecord>();

  /** Its name has no absolute path, so that the shards of one run agree on it. */
  of({ process, http }: ServerSpec): CoverageRecord {
    const shown = (word: string) =>
      process && existsSync(resolve(process.cwd, word)) ? displayPath(resolve(process.cwd, word)) : word;
    const server = process
      ? commandLine([basename(process.command), ...process.args.map(shown)])
      : showUrl(http?.url ?? '');
    const record = this.byServer.get(server) ?? new CoverageRecord();
    this.byServer.set(server, record);
    return record;
  }
}
