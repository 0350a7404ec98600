import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeValidators } from '../../scripts/validators.js';

export function setup() {
  // The fast tests import src/, and this is the only part of it that has to be generated.
  writeValidators();
  // A test that is skipped half way cannot tidy up, so all temporary files go in one folder.
  const folder = mkdtempSync(join(tmpdir(), 'mcp-jest-fast-'));
  process.env.TMPDIR = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
