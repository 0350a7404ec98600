import { vi } from 'vitest';
import { printHelp } from '../../src/cli/help.ts';

/** What --help prints for a command. */
export function helpFor(name) {
  const info = vi.spyOn(console, 'info').mockImplementation(() => {});
  printHelp(name);
  const [text] = info.mock.lastCall;
  info.mockRestore();
  return `${text}\n`;
}
