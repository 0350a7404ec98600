// Answers a tool call with its "result" argument. The reply to "withhold" is sent only when the next call arrives.
import { createInterface } from 'node:readline';

const send = (reply) => process.stdout.write(`${JSON.stringify({ jsonrpc: '2.0', ...reply })}\n`);
const withheld = [];

createInterface({ input: process.stdin }).on('line', (line) => {
  const { id, method, params } = JSON.parse(line);
  if (id === undefined) return;
  if (method === 'initialize') {
    const serverInfo = { name: 'withholding', version: '1.0.0' };
    return send({ id, result: { protocolVersion: params.protocolVersion, capabilities: { tools: {} }, serverInfo } });
  }
  if (method !== 'tools/call') return send({ id, error: { code: -32601, message: 'Method not found' } });
  const reply = { id, result: params.arguments.result };
  if (params.name === 'withhold') return withheld.push(reply);
  for (const each of [...withheld.splice(0), reply]) send(each);
});
