// Runs the built command on two small suites, and saves what V8 compiled for that, which bin/mcp-jest.js offers it again.
// A cache of every function would take longer to load than it saves.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Script } from 'node:vm';
import { cacheFile } from '../bin/code-cache.js';

const filename = resolve('dist/cli.cjs');
const results = {
  initialize: { protocolVersion: '2025-11-25', capabilities: { tools: {} } },
  'tools/list': { tools: [{ name: 'add', inputSchema: { type: 'object' } }] },
  'tools/call': { content: [{ type: 'text', text: '3' }] },
};
const serverCode = `readline.createInterface({ input: process.stdin }).on('line', (line) => {
  const { id, method } = JSON.parse(line);
  if (id) console.log(JSON.stringify({ jsonrpc: '2.0', id, result: ${JSON.stringify(results)}[method] }));
});`;
const server = { command: process.execPath, args: ['-e', serverCode] };
const expect = { content: [{ type: 'text', text: { contains: '3' } }], isError: false };
const files = {
  'mcp-jest.config.json': JSON.stringify({ server }),
  'a.mcp.json': JSON.stringify({ tests: [{ name: 'a', tool: 'add', arguments: { a: 1, b: 2 }, expect }] }),
  'b.mcp.yaml': 'tests:\n  - list: tools\n    snapshot: true\n',
};

const folder = mkdtempSync(join(tmpdir(), 'mcp-jest-build-'));
for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
const script = new Script(readFileSync(filename, 'utf8'), { filename });
process.on('exit', () => {
  writeFileSync(cacheFile, script.createCachedData());
  process.chdir(tmpdir());
  rmSync(folder, { recursive: true, force: true });
});

process.chdir(folder);
process.env.XDG_CACHE_HOME = folder;
process.argv.splice(2, Infinity, '-u');
script.runInThisContext()(createRequire(filename), filename, (url) => import(url));
