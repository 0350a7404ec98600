// Asks for roots only after it has answered its first call.
import { createInterface } from 'node:readline';

const send = (message) => console.log(JSON.stringify({ jsonrpc: '2.0', ...message }));
let roots = [];
let calls = 0;

createInterface({ input: process.stdin }).on('line', (line) => {
  const { id, method, params, result } = JSON.parse(line);
  if (result) roots = result.roots;
  else if (method === 'initialize') {
    const serverInfo = { name: 'late-roots', version: '1' };
    send({ id, result: { protocolVersion: params.protocolVersion, capabilities: { tools: {} }, serverInfo } });
  } else if (method === 'tools/list')
    send({ id, result: { tools: [{ name: 'roots', inputSchema: { type: 'object' } }] } });
  else if (method === 'tools/call') {
    send({ id, result: { content: [{ type: 'text', text: roots[0]?.uri ?? 'none' }] } });
    if (++calls === 1) setTimeout(() => send({ id: 'roots', method: 'roots/list' }), 500);
  } else if (id !== undefined) send({ id, error: { code: -32601, message: 'Method not found' } });
});
