import { expect, test } from 'vitest';
import { against, JSON_TYPE, mcp, said, sendJson } from '../support/http.js';
import { project } from '../support/project.js';
import { freePort, listen } from '../support/servers.js';
import { suite, text } from '../support/suites.js';

test('a failure of one call says what came, and is no expected error', async () => {
  const ways = {
    status: (response) => response.writeHead(500).end('<h1>Database\nis down</h1>'),
    page: (response) => response.writeHead(200, { 'content-type': 'text/html' }).end('<p>Sign in</p>'),
    silence: (response) => response.writeHead(200, { 'content-type': 'text/event-stream' }).end(': nothing\n\n'),
    reset: (response) => response.writeHead(200, JSON_TYPE).destroy(),
    large: (response, id) => sendJson(response, { jsonrpc: '2.0', id, result: text('x'.repeat(5000)) }),
  };
  const url = await listen(mcp((_request, response, { name, id }) => ways[name]?.(response, id) ?? text('ok')));
  const tests = [...Object.keys(ways).map((tool) => ({ tool, expectError: true })), { tool: 'fine' }];
  expect(said(await against({ url, maxReplySize: '2KB' }, tests).report())).toEqual([
    expect.stringMatching(/HTTP 500 Internal Server Error: <h1>Database is down/),
    expect.stringMatching(/text\/html that is not the reply: "<p>Sign in/),
    expect.stringMatching(/closed the event stream before it replied/),
    expect.stringMatching(/connection to .* failed/),
    expect.stringMatching(/larger than the limit of 2 KB/),
    '',
  ]);
});

test('long integers keep their digits both ways', async () => {
  const url = await listen(
    mcp((_request, response, { id, body }) =>
      response.writeHead(200, JSON_TYPE).end(`{"jsonrpc":"2.0","id":${id},"result":${body}}`),
    ),
  );
  const source = JSON.stringify(
    suite([{ tool: 'a', arguments: { n: 'N' }, expect: { params: { arguments: { n: 'N' } } } }], { server: { url } }),
  );
  await project({ 'suite.json': source.replaceAll('"N"', '9007199254740993') }).run(0);
});

test('nothing listening, and a 401, are told as such', async () => {
  expect((await against({ url: `http://127.0.0.1:${await freePort()}/mcp` }).run(1)).stdout).toMatch(/ECONNREFUSED/);
  const url = await listen((_request, response) =>
    response.writeHead(401, { 'www-authenticate': 'Bearer scope="read"' }).end(),
  );
  expect((await against({ url }).run(1)).stdout).toMatch(
    /HTTP 401[\s\S]*asks for: Bearer scope="read"[\s\S]*"headers" or "auth"/,
  );
});

test('stderr and memory of a remote server cannot be checked, which fails', async () => {
  const url = await listen(mcp(() => text('ok')));
  const tests = [
    { name: 'a', tool: 'a', stderr: '' },
    { name: 'b', tool: 'a', performance: { maxMemory: '1GB' } },
  ];
  expect(said(await against({ url }, tests).report())).toEqual([
    expect.stringMatching(/server is remote/),
    expect.stringMatching(/cannot be measured: the server is remote/),
  ]);
});

test('a redirect is followed within the origin only', async () => {
  const strangers = [];
  const other = await listen((request, response) => strangers.push(request.headers) && response.end());
  const serve = mcp((request) => text(request.headers['x-key']));
  const url = await listen((request, response, body) =>
    request.url === '/mcp/'
      ? serve(request, response, body)
      : response.writeHead(307, { location: request.url === '/mcp' ? '/mcp/' : other }).end(),
  );
  const headers = { 'X-Key': 'open sesame' };
  await against({ url: `${url}/mcp`, headers }, [{ tool: 'a', expect: 'open sesame' }]).run(0);
  expect((await against({ url: `${url}/away`, headers }).run(1)).stdout).toContain(`It redirects to ${other}`);
  expect(strangers).toEqual([]);
});

const REPORTS = ['json', 'junit', 'markdown', 'html', 'tap', 'github'].flatMap((name) => [
  '--reporter',
  `${name}=report.${name}`,
]);

async function expectNoTrace(files, secrets, env) {
  const { output } = await files.run(1, ['suite.json', '--debug', '--verbose', ...REPORTS], env);
  const written = files.files().filter((name) => name !== 'suite.json');
  expect(written).toContain('__snapshots__/suite.json.snap/kept.json');
  for (const content of [output, ...written.map(files.read)]) {
    expect(content).toContain('***');
    for (const secret of secrets) expect(content).not.toContain(secret);
  }
}

const ECHOES = [
  { name: 'kept', tool: 'a', snapshot: true },
  { name: 'shown', tool: 'a', expect: 'something else' },
];

test('a header value from the environment is sent, and shown nowhere', async () => {
  const url = await listen(
    mcp((request) => text(request.headers['x-tenant'] === 'v3ry-private' ? 'For v3ry-private' : 'Who?')),
  );
  await expectNoTrace(against({ url, headers: { 'X-Tenant': '${TENANT}' } }, ECHOES), ['v3ry-private'], {
    TENANT: 'v3ry-private',
  });
});

async function protectedServer() {
  const issued = [];
  const issuer = await listen((request, response, body) => {
    const metadata = {
      issuer,
      token_endpoint: `${issuer}/token`,
    };
    if (request.url !== '/token') return sendJson(response, metadata);
    if (request.headers.authorization !== `Basic ${btoa('robot:s3cret-of-robot')}`)
      return sendJson(response, { error: 'invalid_client' }, 401);
    issued.push({ form: Object.fromEntries(new URLSearchParams(body)), headers: request.headers });
    sendJson(response, { access_token: `t0ken-number-${issued.length}`, token_type: 'Bearer' });
  });
  let calls = 0;
  const serve = mcp((request) => text(`Call ${++calls} with ${request.headers.authorization}`));
  const url = await listen((request, response, body) => {
    if (request.url.startsWith('/.well-known'))
      return sendJson(response, { resource: `${url}/mcp`, authorization_servers: [issuer] });
    // The first token expires after one call.
    if (request.headers.authorization === `Bearer t0ken-number-${calls === 0 ? 1 : 2}`)
      return serve(request, response, body);
    response
      .writeHead(401, { 'www-authenticate': `Bearer resource_metadata="${url}/.well-known/oauth-protected-resource"` })
      .end();
  });
  return { url: `${url}/mcp`, issuer, issued };
}

test('client credentials get a token, and a new one when it expires', async () => {
  const { url, issuer, issued } = await protectedServer();
  const server = {
    url,
    headers: { 'X-Ours': 'only for the server' },
    auth: { clientId: 'robot', clientSecret: '${ROBOT}', scope: 'read', issuer },
  };
  await expectNoTrace(against(server, ECHOES), ['t0ken-number', 's3cret-of-robot'], { ROBOT: 's3cret-of-robot' });
  expect(issued).toMatchObject(new Array(2).fill({ form: { grant_type: 'client_credentials', scope: 'read' } }));
  expect(issued[0].headers).not.toHaveProperty('x-ours');
});

test('a wrong secret, or another issuer, fails with the reason', async () => {
  const { url, issued } = await protectedServer();
  expect((await against({ url, auth: { clientId: 'robot', clientSecret: 'wrong' } }).run(1)).stdout).toMatch(
    /OAuth failed \(invalid_client/,
  );
  const auth = { clientId: 'robot', clientSecret: 's3cret-of-robot', issuer: `http://127.0.0.1:${await freePort()}` };
  expect((await against({ url, auth }).run(1)).stdout).toMatch(/OAuth failed/);
  expect(issued).toEqual([]);
});
