// Adds the clients' rules and the design advice to what the specification's checks found.
import { stringOr } from '../json/value.js';
import { type ClientOptions, type ClientVerdict, checkClients } from './clients.js';
import { checkDesign } from './design.js';
import { type Finding, toFinding } from './rules.js';
import type { Listed, Validation } from './validate.js';

export interface Review extends Validation {
  clients: ClientVerdict[];
}

export function review(
  { lists: { tools = [] }, instructions, ...validation }: Validation & Listed,
  options: ClientOptions,
): Review {
  // A server that never opened has no revision, and has listed nothing to judge.
  const { protocolVersion: revision = '', serverInfo } = validation;
  const offer = { serverName: stringOr(serverInfo?.name) ?? '', instructions, tools };
  const { findings: ofClients, clients } = checkClients(offer, revision, options);
  const findings: Finding[] = [...validation.findings, ...ofClients];
  checkDesign(tools, (...finding) => void findings.push(toFinding(revision, ...finding)));
  return { ...validation, findings: findings.filter(({ id }) => !options.ignored.includes(id)), clients };
}
