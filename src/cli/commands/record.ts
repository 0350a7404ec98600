import { usageError } from '../parse.js';
import type { Command } from '../print-result.js';

export const recordCommand: Command = async () => {
  throw usageError('record is not built yet.');
};
