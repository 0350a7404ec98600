import { expect, test } from 'vitest';
import { CookieJar } from '../../src/connection/http/cookies.ts';
import { against, mcp, said, warned } from '../support/http.js';
import { listen } from '../support/servers.js';
import { text } from '../support/suites.js';

const HOME = 'http://shop.test/api/mcp';

test.each([
  ['are sent back', ['a=1; HttpOnly', 'b=x=="'], HOME, 'a=1; b=x=="'],
  ['are replaced by name', ['a=1', 'a=2'], HOME, 'a=2'],
  ['are deleted by Max-Age', ['a=1', 'a=; Max-Age=0'], HOME, ''],
  ['are deleted by Expires', ['a=1', 'a=; expires=Thu, 01-Jan-1970 00:00:01 GMT'], HOME, ''],
  ['put Max-Age before Expires', ['a=1; Max-Age=600; Expires=Thu, 01 Jan 1970 00:00:00 GMT'], HOME, 'a=1'],
  ['ignore a date that is none', ['a=1; Expires=soon'], HOME, 'a=1'],
  ['stay in their folder', ['a=1', 'b=2; Path=/'], 'http://shop.test/other', 'b=2'],
  ['match whole path segments', ['a=1; Path=/api/m'], HOME, ''],
  ['put the longer path first', ['a=1; Path=/', 'a=2; Path=/api/mcp'], HOME, 'a=2; a=1'],
  ['go to no other port', ['a=1'], 'http://shop.test:81/api/mcp', ''],
  ['go to no other host, whatever their Domain', ['a=1; Domain=shop.test'], 'http://id.shop.test/api/mcp', ''],
  ['need TLS when Secure', ['a=1; Secure'], HOME, ''],
  ['need a name and a sane size', ['=1', 'bare', `a=${'x'.repeat(5000)}`], HOME, ''],
])('cookies %s', (_, lines, target, header) => {
  const jar = new CookieJar();
  jar.keep(new URL(HOME), lines);
  expect(jar.header(new URL(target))).toBe(header);
});

test.each(['https://shop.test/', 'http://127.0.0.1/', 'http://localhost/'])(
  'a Secure cookie goes back to %s',
  (url) => {
    const jar = new CookieJar();
    jar.keep(new URL(url), ['a=1; Secure']);
    expect(jar.header(new URL(url))).toBe('a=1');
  },
);

test('only the newest 50 cookies are kept', () => {
  const jar = new CookieJar();
  const pairs = Array.from({ length: 60 }, (_, index) => `c${index}=1`);
  jar.keep(new URL(HOME), pairs);
  expect(jar.header(new URL(HOME))).toBe(pairs.slice(10).join('; '));
});

const INSTANCE = 'instance-0123456789abcdef0123456789abcdef';

/** Sets cookies at `initialize`, and notes those of every request. A tool gives them back. */
async function balancer() {
  const seen = [];
  const serve = mcp((request) => text(request.headers.cookie));
  const url = await listen((request, response, body) => {
    seen.push(request.headers.cookie);
    if (body.includes('"initialize"')) response.setHeader('set-cookie', [`lb=${INSTANCE}`, 'user=guest']);
    serve(request, response, body);
  });
  return { url, seen };
}

test('a connection keeps its cookies, the next starts with none, and an echoed one is no leak', async () => {
  const { url, seen } = await balancer();
  const cookies = `lb=${INSTANCE}; user=guest`;
  const server = { url, protocolVersion: ['2025-06-18', '2025-11-25'] };
  const report = await against(server, [{ tool: 'a', expect: cookies }]).report();
  expect([said(report), warned(report)]).toEqual([['', ''], []]);
  expect(seen.filter((each) => each !== cookies)).toEqual([undefined, undefined]);
});

test("the suite's own Cookie header is kept, and wins", async () => {
  const { url, seen } = await balancer();
  await against({ url, headers: { Cookie: 'user=ada' } }).run(0);
  expect([seen[0], seen.at(-1)]).toEqual(['user=ada', `user=ada; lb=${INSTANCE}`]);
});

test('a cookie that comes with a redirect is sent on', async () => {
  const serve = mcp(() => text('ok'));
  const url = await listen((request, response, body) =>
    request.headers.cookie
      ? serve(request, response, body)
      : response.writeHead(307, { location: request.url, 'set-cookie': 'lb=1' }).end(),
  );
  await against({ url }).run(0);
});
