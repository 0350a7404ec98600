import { constants, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { ticketIn } from '../../src/connection/http/tracked-request.ts';
import { against, mcp, replyText, STREAM_TYPE, said, sendJson } from '../support/http.js';
import { listen } from '../support/servers.js';
import { text } from '../support/suites.js';

const events = (body) => (response) => response.writeHead(200, STREAM_TYPE).end(body);
const PRIMED = 'id: e1\nretry: 20\ndata:\n\n';
const reply = (response, id) => events(`id: last\ndata: ${replyText(id, text('ok'))}\n\n`)(response);

/** Answers a call with the first step, and each resumption with the next. /old redirects to /mcp. */
async function resumable(...steps) {
  const seen = [];
  let callId;
  const step = (request, response) => {
    seen.push({ how: request.headers['last-event-id'] ?? request.method, at: performance.now() });
    steps[Math.min(seen.length, steps.length) - 1](response, callId);
  };
  const serve = mcp((request, response, { id }) => {
    callId = id;
    step(request, response);
  });
  const origin = await listen((request, response, body) => {
    if (request.url === '/old') return response.writeHead(307, { location: '/mcp' }).end();
    const isResumption = request.method === 'GET' && request.headers['last-event-id'];
    return isResumption ? step(request, response) : serve(request, response, body);
  });
  return { origin, seen, ways: () => seen.map(({ how }) => how) };
}

const CALL = [{ tool: 'a', expect: 'ok' }];

test.each(['/mcp', '/old'])('a stream at %s is resumed from its last event, though some bring none', async (path) => {
  const { origin, ways } = await resumable(
    events(PRIMED),
    events(''),
    events('id: e2\ndata:\n\n'),
    events(': wait\n\n'),
    reply,
  );
  await against({ url: origin + path }, CALL).run(0);
  expect(ways()).toEqual(['POST', 'e1', 'e1', 'e2', 'e2']);
});

test("the server's retry time is waited", async () => {
  const { origin, seen } = await resumable(events('id: e1\nretry: 1300\ndata:\n\n'), reply);
  await against({ url: origin }, CALL).run(0);
  expect(seen[1].at - seen[0].at).toBeGreaterThan(1250);
});

test('a compressed stream whose socket breaks is resumed', async () => {
  const broken = (response) =>
    response
      .writeHead(200, { ...STREAM_TYPE, 'content-encoding': 'gzip' })
      .write(gzipSync(PRIMED, { finishFlush: constants.Z_SYNC_FLUSH }), () => response.socket.end());
  await against({ url: (await resumable(broken, reply)).origin }, CALL).run(0);
});

test.each([
  [
    'refuses it',
    (response) => response.writeHead(405).end(),
    /could not be resumed.*HTTP 405.*must answer a GET/,
    60_000,
  ],
  ['never replies', events(''), /Timed out/, 1500],
  ['asks for a day', events('retry: 86400000\n\n'), /Timed out/, 1500],
])('resuming fails when the server %s', async (_, step, cause, timeout) => {
  const { origin } = await resumable(events(PRIMED), step);
  expect(said(await against({ url: origin }, [{ tool: 'a', timeout }]).report())[0]).toMatch(cause);
});

test('a redirect to another origin is not followed to resume', async () => {
  const strangers = [];
  const other = await listen((request, response) => strangers.push(request.url) && response.end());
  const { origin } = await resumable(events(PRIMED), (response) => response.writeHead(307, { location: other }).end());
  expect(said(await against({ url: origin }).report())[0]).toMatch(/could not be resumed.*It redirects to/);
  expect(strangers).toEqual([]);
});

test("the server's own stream keeps its place when a resumption brings no event", async () => {
  const places = [];
  let answerCall;
  const serve = mcp((_request, response, { id }) => {
    response.writeHead(200, STREAM_TYPE).flushHeaders();
    answerCall = () => response.end(`data: ${replyText(id, text('ok'))}\n\n`);
  });
  const url = await listen((request, response, body) => {
    if (request.method !== 'GET') return serve(request, response, body);
    places.push(request.headers['last-event-id']);
    events(places.length === 1 ? PRIMED : '')(response);
    if (places.length < 3) return;
    answerCall?.();
    answerCall = undefined;
  });
  await against({ url }, CALL).run(0);
  expect(places.slice(0, 3)).toEqual([undefined, 'e1', 'e1']);
});

test('the stateless revision does not resume', async () => {
  const url = await listen((_request, response, body) => {
    const { id, method } = JSON.parse(body);
    if (method === 'tools/call') return events(PRIMED)(response);
    sendJson(response, { jsonrpc: '2.0', id, result: { supportedVersions: ['2026-07-28'], tools: [] } });
  });
  expect(said(await against({ url, protocolVersion: '2026-07-28' }).report())[0]).toMatch(/closed the event stream/);
});

test.each([
  '{"jsonrpc":"2.0","id":7,"method":"ping","params":{"ticket":7}}',
  '{ "params": { "_meta": { "trace": "a" }, "ticket": 7 },\n "method": "ping", "id": "other", "jsonrpc": "2.0" }',
  Buffer.from('{"params":{"ticket":7}}'),
])('a request is known however the SDK writes it: %#', async (body) => {
  expect(await ticketIn(body)).toBe(7);
});
