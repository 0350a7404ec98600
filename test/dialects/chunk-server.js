// Parses each chunk of stdin as one message, and replies with what it was sent.
const send = (message) => console.log(JSON.stringify({ jsonrpc: '2.0', ...message }));

function take(message) {
  const { jsonrpc, id, method, params } = message;
  if (jsonrpc !== '2.0' || id === null || !method || (id === undefined && method === 'ping'))
    return send({ id: id ?? null, error: { code: -32600, message: 'Invalid', data: message } });
  if (id === undefined) return console.error(`heard ${method}`);
  if (method === 'withhold') return;
  const opening = {
    protocolVersion: '2025-06-18',
    capabilities: { tools: {} },
    serverInfo: { name: 'chunks', version: '1' },
  };
  const known = { initialize: opening, 'tools/list': { tools: [{ name: 'lone', inputSchema: { type: 'object' } }] } };
  send({ id, result: known[method] ?? params ?? {} });
}

process.stdin.on('data', (chunk) => take(JSON.parse(chunk)));
console.error('READY');
