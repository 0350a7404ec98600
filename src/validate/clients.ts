// Holds what a server offers to the clients' rules.
import { preview } from '../json/preview.js';
import { CLIENT_RULES, type ClientName, type ClientRule, type ClientRuleId, type Offer } from './client-rules.js';
import { type Finding, toFinding } from './rules.js';

/** One thing that a client would do, such as refuse, and the tools that it would do it to. */
export interface ClientVerdict {
  client: ClientName;
  effect: string;
  /** Empty when the rule is about the server as a whole. */
  tools: string[];
}

export interface ClientOptions {
  /** The clients whose rules are errors. */
  required: readonly ClientName[];
  ignored: readonly string[];
}

function breachesOf({ ofServer, ofTool }: ClientRule, offer: Offer): { tool?: string; message: string }[] {
  const checked = [
    { message: ofServer?.(offer) },
    ...offer.tools.map((tool) => ({ tool: String(tool.name), message: ofTool?.(tool, offer) })),
  ];
  return checked.flatMap(({ message, ...where }) => (message ? { ...where, message } : []));
}

export function checkClients(
  offer: Offer,
  revision: string,
  { required, ignored }: ClientOptions,
): { findings: Finding[]; clients: ClientVerdict[] } {
  const findings: Finding[] = [];
  const verdicts = new Map<string, ClientVerdict>();
  const rules = Object.entries(CLIENT_RULES) as [ClientRuleId, ClientRule][];
  for (const [id, rule] of rules.filter(([id]) => !ignored.includes(id))) {
    const { client, effect = 'refuse', source } = rule;
    const level = required.includes(client) ? 'error' : 'note';
    for (const { tool, message } of breachesOf(rule, offer)) {
      const place = tool === undefined ? 'server' : `tool ${preview(tool)}`;
      findings.push({ ...toFinding(revision, id, place, message), level, source });
      const key = `${client} ${effect} ${tool === undefined}`;
      const verdict = verdicts.get(key) ?? { client, effect, tools: [] };
      verdicts.set(key, verdict);
      if (tool !== undefined && !verdict.tools.includes(tool)) verdict.tools.push(tool);
    }
  }
  return { findings, clients: [...verdicts.values()] };
}
