import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const folders = new Set<string>();

function removeFolder(folder: string): void {
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  folders.delete(folder);
  if (folders.size === 0) process.off('exit', removeAll);
}

function removeAll(): void {
  for (const folder of folders) removeFolder(folder);
}

/** Writes the certificate to a temporary file, which lasts until `remove` is called or the process exits. */
export function writeCertificateFile(certificate: string): { path: string; remove(): void } {
  const folder = mkdtempSync(resolve(tmpdir(), 'mcp-jest-authority-'));
  if (folders.add(folder).size === 1) process.on('exit', removeAll);
  const path = join(folder, 'authority.pem');
  writeFileSync(path, certificate);
  return { path, remove: () => removeFolder(folder) };
}
