// A scripted agent. It connects as a real one would, makes the calls in AGENT_CALLS, and passes each step that it is given.
import { readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';

const { MCP_JEST_QA_CONFIG, MCP_JEST_QA_RESULTS, AGENT_CALLS } = process.env;
const instructions = readFileSync(0, 'utf8');
const config = readFileSync(MCP_JEST_QA_CONFIG, 'utf8');
if (process.env.AGENT_LOG)
  writeFileSync(process.env.AGENT_LOG, JSON.stringify({ instructions, config, path: MCP_JEST_QA_CONFIG }));

const client = new Client({ name: 'scripted-agent', version: '1.0.0' });
await client.connect(new StdioClientTransport({ ...JSON.parse(config).mcpServers.server, cwd: tmpdir() }));
const replies = [];
for (const call of JSON.parse(AGENT_CALLS)) replies.push((await client.callTool(call)).content[0].text);
await client.close();

const steps = [...instructions.matchAll(/^Step (\d+) /gm)].map(([, number]) => ({
  number: Number(number),
  status: 'passed',
  observed: replies.join(' '),
}));
writeFileSync(MCP_JEST_QA_RESULTS, JSON.stringify({ steps }));
