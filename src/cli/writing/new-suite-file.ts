// What the commands that write a suite share: they overwrite nothing, and say how to run what they wrote.

import { existsSync } from 'node:fs';
import { displayPath } from '../../files/read.js';
import { InputError } from '../../problem.js';
import { PROGRAM } from '../../text/program.js';
import { commandLine, fileArgument } from '../../text/shell.js';
import type { Invocation } from '../parse.js';

export const OTHER_NAME = 'Name another with --output.';

export function refuseExisting(file: string, advice = OTHER_NAME): void {
  if (existsSync(file))
    throw new InputError({ file, message: 'This file is there already, and is never overwritten.', mend: advice });
}

export function commandToRun(file: string, { flags: { config } }: Invocation, moreFlags: string[] = []): string {
  const words = [fileArgument(displayPath(file)), ...(config ? ['--config', config] : []), ...moreFlags];
  return `${PROGRAM} ${commandLine(words)}`;
}
