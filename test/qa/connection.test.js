import { expect, test } from 'vitest';
import { inRepo, project } from '../support/project.js';
import { scripted } from '../support/suites.js';

const writing = (status) => `echo '{"steps":[{"number":1,"status":"${status}"}]}' > "$MCP_JEST_QA_RESULTS"`;
const CONNECTING = `node "${inRepo('test/qa/agent.js')}"`;
const WARNING = 'without connecting to the server';

function qa(code, agent, server = scripted) {
  const files = project({ 'mcp-jest.config.json': { server }, 'QA.md': '1. Look around.\n' });
  return files.run(code, ['qa', '--strict', '--agent', agent], { AGENT_CALLS: '[]' });
}

test('an agent that passes a step must have connected, though it need make no call', async () => {
  await qa(0, CONNECTING);
  expect((await qa(1, writing('passed'))).output).toContain(WARNING);
  expect((await qa(1, writing('failed'))).output).not.toContain(WARNING);
});

test('trying a server that cannot start is not connecting', async () => {
  const server = { command: process.execPath, args: ['-e', 'process.exit(1)'] };
  expect((await qa(1, `${CONNECTING}; ${writing('passed')}`, server)).output).toContain(WARNING);
});
