import { type Change, LEVELS } from '../inspect/contract/diff.js';
import { printable } from '../text/printable.js';
import type { Palette } from './palette.js';

export function changesText(changes: Change[], colour: Palette): string {
  if (changes.length === 0) return 'The contract has not changed.\n';
  const titles = {
    breaking: colour.red('Breaking'),
    unknown: colour.yellow('Cannot be judged: check these yourself'),
    compatible: colour.green('Compatible'),
  };
  const at = (level: string) => changes.filter((change) => change.level === level);
  const line = ({ item, path, message }: Change) => `  ${printable(`${item}${path ? ` › ${path}` : ''}: ${message}`)}`;
  const sections = LEVELS.filter((level) => at(level).length > 0).map(
    (level) => `${titles[level]}\n${at(level).map(line).join('\n')}`,
  );
  return `${sections.join('\n\n')}\n\n${at('breaking').length} breaking, ${at('unknown').length} not judged, ${at('compatible').length} compatible.\n`;
}
