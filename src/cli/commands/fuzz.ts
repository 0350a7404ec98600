import { usageError } from '../parse.js';
import type { Command } from '../print-result.js';

export const fuzzCommand: Command = async () => {
  throw usageError('fuzz is not built yet.');
};
