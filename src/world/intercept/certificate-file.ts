import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '../../files/temporary.js';

/** Writes the certificate to a temporary file, which lasts until `remove` is called or the process exits. */
export function writeCertificateFile(certificate: string): { path: string; remove(): void } {
  const { folder, remove } = temporaryFolder('mcp-jest-authority-');
  const path = join(folder, 'authority.pem');
  writeFileSync(path, certificate);
  return { path, remove };
}
