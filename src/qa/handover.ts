// The private folder through which an agent reaches the server and hands back its results.

import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MARK } from '../connection/child-process.js';
import { temporaryFolder } from '../files/temporary.js';

/** Names the file that `record` makes once the server has answered the agent. */
export const CONNECTED_VARIABLE = 'MCP_JEST_QA_CONNECTED';

/** How to start `mcp-jest record` for one spec. */
export interface RecordCommand {
  /** The path of the command's script. */
  program: string;
  /** Those that name the server. */
  args: string[];
  env: NodeJS.ProcessEnv;
}

export interface Handover {
  config: string;
  results: string;
  /** The suites that `record` has written, one for each session with a call. */
  recordings(): string[];
  /** Whether the server has answered the agent. */
  hasConnected(): boolean;
  remove(): void;
}

/**
 * Clients start a server with few environment variables and in a folder of their choice, so `record` first loads this
 * script. The variables are not in the config itself, which a model may well read.
 */
const restoringScript = (env: NodeJS.ProcessEnv) =>
  `Object.assign(process.env, ${JSON.stringify({ ...env, [MARK]: undefined })});\nprocess.chdir(${JSON.stringify(process.cwd())});\n`;

export function openHandover({ program, args, env }: RecordCommand): Handover {
  const { folder, remove } = temporaryFolder('mcp-jest-qa-');
  const [config, script] = [join(folder, '.mcp.json'), join(folder, 'environment.cjs')];
  const server = {
    command: process.execPath,
    args: ['--require', script, program, 'record', '--output', join(folder, 'calls.mcp.json'), ...args],
    // Node.js reads this one before any script runs.
    env: { NODE_EXTRA_CA_CERTS: env.NODE_EXTRA_CA_CERTS },
  };
  const connected = join(folder, 'connected');
  writeFileSync(script, restoringScript({ ...env, [CONNECTED_VARIABLE]: connected }), { mode: 0o600 });
  writeFileSync(config, JSON.stringify({ mcpServers: { server } }, null, 2), { mode: 0o600 });
  const sessionOf = (name: string) => Number(/\d+/.exec(name) ?? 1);
  return {
    config,
    results: join(folder, 'results.json'),
    recordings: () =>
      (existsSync(folder) ? readdirSync(folder) : [])
        .filter((name) => /^calls(-\d+)?\.mcp\.json$/.test(name))
        .sort((a, b) => sessionOf(a) - sessionOf(b))
        .map((name) => join(folder, name)),
    hasConnected: () => existsSync(connected),
    remove,
  };
}
