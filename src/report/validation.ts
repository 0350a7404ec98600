import type { Finding } from '../inspect/validate/rules.js';
import type { Validation } from '../inspect/validate/validate.js';
import { indent, printable, printableLines } from '../text/printable.js';
import { plural } from '../text/words.js';
import { serverName } from './inspection.js';
import type { Palette } from './palette.js';

const MOST_OF_ONE_FINDING = 10;

function findingGroup(group: Finding[], colour: Palette): string {
  const [{ id, level, specification }] = group as [Finding];
  const lines = group
    .slice(0, MOST_OF_ONE_FINDING)
    .map(({ place, message }) => `${printable(place)}: ${printableLines(message).replaceAll('\n', '\n  ')}`);
  if (group.length > lines.length) lines.push(`… and ${group.length - lines.length} more; --json has all`);
  return `${(level === 'error' ? colour.red : colour.yellow)(level)} ${colour.bold(id)}  ${colour.dim(specification)}\n${indent(lines.join('\n'), '  ')}`;
}

export function validationText({ serverInfo, protocolVersion, findings, tokens }: Validation, colour: Palette): string {
  const byLevel = (level: string) => findings.filter((finding) => finding.level === level);
  const keyOf = ({ id, specification }: Finding) => `${id} ${specification}`;
  const keys = new Set([...byLevel('error'), ...byLevel('warning')].map(keyOf));
  const blocks = [
    serverInfo && `${colour.bold(serverName(serverInfo))}, on revision ${protocolVersion}`,
    ...[...keys].map((key) =>
      findingGroup(
        findings.filter((finding) => keyOf(finding) === key),
        colour,
      ),
    ),
    tokens?.total &&
      printable(
        `The tool list costs ${tokens.total} tokens (${tokens.tokenizer}). The costliest: ${tokens.costliest.map((tool) => `${tool.name} (${tool.tokens})`).join(', ')}.`,
      ),
    `${plural(byLevel('error').length, 'error')}, ${plural(byLevel('warning').length, 'warning')}.${findings.length > 0 ? ' --ignore ID turns one kind off.' : ''}`,
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
