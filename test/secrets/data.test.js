import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, test } from 'vitest';
import { credentialsInData } from '../../src/secrets/data-credentials.ts';
import { Secrets } from '../../src/secrets/secrets.ts';
import { project } from '../support/project.js';

const VALUE = 'm4deUp0value1234567890';

describe('a credential in data', () => {
  test.each([
    { token: VALUE },
    { PWD: VALUE },
    { Credentials: { SecretAccessKey: VALUE } },
    { db: `postgres://app:${VALUE}@db/shop` },
    { link: `https://a.invalid/f?page=2&X-Amz-Security-Token=${VALUE}&b=1` },
    { link: `https://a.invalid/f?next=${encodeURIComponent(`https://b.invalid/?access_token=${VALUE}`)}` },
    { link: `https://a.invalid/f?sig=${VALUE}` },
    { 'set-cookie': [`sid=${VALUE}; Path=/`] },
    { cookie: `lang=en; _app=${VALUE}` },
    { headers: [{ name: 'Authorization', value: `Bearer ${VALUE}` }] },
    `Set-Cookie: sid=${VALUE}; HttpOnly`,
    `<SessionToken>${VALUE}</SessionToken>`,
    `It said {"client_secret": "${VALUE}"}`,
    `PORT=1\nAPI_KEY=${VALUE}\n`,
  ])('is found in %j', (data) => expect(credentialsInData(data)).toEqual([VALUE]));

  test.each([
    { nextPageToken: VALUE, next_token: VALUE, continuationToken: VALUE, cursor: VALUE, syncToken: VALUE },
    { link: `https://a.invalid/f?pageToken=${VALUE}&$skiptoken=${VALUE}&key=SHOP-1234` },
    { key: VALUE, project_key: VALUE, publicKey: VALUE, secretName: VALUE, author: VALUE },
    { token: 'ethereum', token_type: 'Bearer', password: 'must not be empty', access_token: '<token>' },
    { token: `0x${'a1'.repeat(20)}`, cookie: 'theme=dark-blue' },
    'Use Bearer authentication with postgres://app:postgres@db',
    'const token = readToken(file);',
    { PWD: '/builds/shop/server-2' },
    'PWD=/srv/shop\n',
  ])('is not found in %j', (data) => expect(credentialsInData(data)).toEqual([]));
});

describe('a secret in Base64', () => {
  const mask = (secret, before, encoding) =>
    new Secrets({ API_KEY: secret }).mask(`(${Buffer.from(`${before}${secret} end`).toString(encoding)})`);

  test.each(['base64', 'base64url'])('is masked at each alignment of %s, and the rest is kept', (encoding) => {
    for (const before of ['', 'a', 'ab', 'abc']) {
      const masked = `(${Buffer.from(before).toString('base64url')}***IGVuZA)`;
      for (const secret of [VALUE, 'k3y???>>>~~~ü']) expect(mask(secret, before, encoding)).toBe(masked);
    }
  });

  test('is masked at the end of a large file', () => {
    const encoded = btoa('x'.repeat(6e6) + VALUE);
    expect(new Secrets({ API_KEY: VALUE }).mask(encoded).slice(-7)).toBe('eHh4***');
  });

  test('is masked across a line break, and other Base64 stays', () => {
    const { mask } = new Secrets({ API_KEY: VALUE });
    const wrapped = (text) => btoa('x'.repeat(40) + text).replace(/.{60}/g, '$&\n');
    expect(mask(wrapped(VALUE))).toMatch(/^\w+\*{3}$/);
    expect(mask(wrapped('something else'))).toBe(wrapped('something else'));
  });
});

const answering = (reply) => `
  import { createInterface } from 'node:readline';
  for await (const line of createInterface({ input: process.stdin })) {
    const { id, method, params } = JSON.parse(line);
    const result = {
      initialize: { protocolVersion: params?.protocolVersion, capabilities: { tools: {} }, serverInfo: { name: 's', version: '1' } },
      'tools/list': { tools: [{ name: 'get_config', annotations: { readOnlyHint: true }, inputSchema: { type: 'object' } }] },
      'tools/call': { content: [{ type: 'text', text: ${JSON.stringify(JSON.stringify(reply))} }] },
    }[method];
    if (id !== undefined) console.log(JSON.stringify({ jsonrpc: '2.0', id, result: result ?? {} }));
  }`;

describe('a reply with credentials', () => {
  const reply = { db: `postgres://app:${VALUE}@db/shop`, basic: btoa('me:kn0wn-api-key'), port: 1 };
  const server = { command: process.execPath, args: ['server.mjs'], env: { API_KEY: 'kn0wn-api-key' } };
  const folderWith = (test) =>
    project({ 'server.mjs': answering(reply), 'suite.json': { server, tests: [{ tool: 'get_config', ...test }] } });

  test('is masked in a snapshot, and an older snapshot that holds them still matches', async () => {
    const folder = folderWith({ snapshot: true });
    await folder.run(0, ['suite.json', '-u']);
    const file = folder.files().find((name) => name.includes('__snapshots__'));
    const stored = folder.read(file);
    expect(stored).toContain('app:***@db');
    expect(stored).toContain('bWU6***');
    const older = stored.replace('app:***', `app:${VALUE}`).replace('bWU6***', reply.basic);
    await folder.write({ [file]: older }).run(0, ['suite.json', '--ci']);
    await folder.write({ [file]: older.replace('/shop', '/other') }).run(1, ['suite.json', '--ci']);
  });

  test('is masked in a failure', async () => {
    const report = await folderWith({ expect: { db: 'other' } }).report();
    expect(report.statuses).toEqual(['failed']);
    expect(JSON.stringify(report)).not.toContain(VALUE);
  });

  test('is masked in a failure when it is a number, and other numbers stay', async () => {
    const folder = folderWith({ expect: { password: 1, order: 1 } });
    const report = await folder.write({ 'server.mjs': answering({ password: 55512349, order: 77712349 }) }).report();
    expect(report.tests[0].failures.map(({ received }) => received)).toEqual(['***', 77712349]);
    expect(JSON.stringify(report)).not.toContain('55512349');
  });

  test('gives init a test that passes without them', async () => {
    const folder = project({ 'server.mjs': answering({ ...reply, password: 55512349 }) });
    await folder.run(0, ['init', '--', process.execPath, 'server.mjs']);
    expect(folder.read('server.mcp.json')).toContain('postgres');
    expect(folder.read('server.mcp.json')).not.toContain(VALUE);
    expect(folder.read('server.mcp.json')).not.toContain('55512349');
    await folder.run(0, ['server.mcp.json']);
  });
});

test("a snapshot has no session cookie of the server's own", async () => {
  const server = createServer(async (request, response) => {
    const { id, method, params } = JSON.parse(Buffer.concat(await request.toArray()).toString() || '{}');
    if (id === undefined) return response.writeHead(request.method === 'POST' ? 202 : 405).end();
    const result = {
      initialize: {
        protocolVersion: params?.protocolVersion,
        capabilities: { tools: {} },
        serverInfo: { name: 's', version: '1' },
      },
      'tools/list': { tools: [{ name: 'who', inputSchema: { type: 'object' } }] },
      'tools/call': { content: [{ type: 'text', text: `You are ${VALUE}` }] },
    }[method];
    response.writeHead(200, { 'content-type': 'application/json', 'set-cookie': `sid=${VALUE}` });
    response.end(JSON.stringify({ jsonrpc: '2.0', id, result }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}/mcp`;
  const folder = project({ 'suite.json': { server: { url }, tests: [{ tool: 'who', snapshot: true }] } });
  await folder.run(0, ['suite.json', '-u']).finally(() => server.close());
  expect(folder.read(folder.files().find((name) => name.includes('__snapshots__')))).toContain('You are ***');
});
