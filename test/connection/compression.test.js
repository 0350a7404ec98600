import { brotliCompressSync, createGzip, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { against, JSON_TYPE, mcp, replyText, STREAM_TYPE, said, warned } from '../support/http.js';
import { listen } from '../support/servers.js';
import { text } from '../support/suites.js';

const ENCODINGS = {
  gzip: ['gzip', gzipSync],
  'gzip in capitals': ['X-GZIP', gzipSync],
  deflate: ['deflate', deflateSync],
  'deflate with no header': ['deflate', deflateRawSync],
  br: ['br', brotliCompressSync],
  two: ['gzip, br', (body) => brotliCompressSync(gzipSync(body))],
  identity: ['identity', (body) => body],
};

/** Answers each tool as `answer` says: with a status, headers and a body, which is sent in the tool's encoding. */
const compressing = (answer) =>
  listen(
    mcp((_request, response, { id, name }) => {
      const [status, headers, body] = answer(id);
      const [encoding, compress] = ENCODINGS[name];
      response.writeHead(status, { ...headers, 'content-encoding': encoding }).end(compress(body));
    }),
  );
const eachEncoding = (more) => Object.keys(ENCODINGS).map((tool) => ({ tool, ...more }));
const forAll = (value) => Object.keys(ENCODINGS).map(() => value);
const BODIES = [
  ['a JSON body', (id, result) => [200, JSON_TYPE, replyText(id, result)]],
  ['an event stream', (id, result) => [200, STREAM_TYPE, `data: ${replyText(id, result)}\n\n`]],
];

test.each(BODIES)('%s is decompressed', async (_, wrap) => {
  const long = 'é日'.repeat(50_000);
  const url = await compressing((id) => wrap(id, text(long)));
  const report = await against({ url }, eachEncoding({ expect: { length: long.length } })).report();
  expect(said(report)).toEqual(forAll(''));
  expect(warned(report)).toEqual([]);
});

test.each(BODIES)('%s that is small until decompressed is stopped at maxReplySize', async (_, wrap) => {
  const url = await compressing((id) => wrap(id, text('x'.repeat(500_000))));
  expect(said(await against({ url, maxReplySize: '20KB' }, eachEncoding()).report())).toEqual(
    forAll(expect.stringMatching(/larger than the limit of 20 KB/)),
  );
});

test('a compressed body that never ends is dropped at the limit', async () => {
  const member = gzipSync(Buffer.alloc(2 ** 24, ' '));
  const url = await listen(
    mcp((_request, response) => {
      response.writeHead(200, { ...JSON_TYPE, 'content-encoding': 'gzip' }).write(member);
      response.on('drain', () => response.write(member));
    }),
  );
  expect(said(await against({ url, maxReplySize: '1MB' }).report())[0]).toMatch(/larger than the limit of 1 MB/);
});

test('an error body is decompressed', async () => {
  const url = await compressing(() => [500, {}, 'Database is down']);
  expect(said(await against({ url }, eachEncoding()).report())).toEqual(
    forAll(expect.stringMatching(/HTTP 500.*Database is down/)),
  );
});

test('a compressed stream is read while it stays open', async () => {
  const url = await listen(
    mcp((_request, response, { id }) => {
      const gzip = createGzip();
      gzip.pipe(response.writeHead(200, { ...STREAM_TYPE, 'content-encoding': 'gzip' }));
      gzip.write(`data: ${replyText(id, text('ok'))}\n\n`);
      gzip.flush();
    }),
  );
  await against({ url }, [{ tool: 'a', expect: 'ok' }]).run(0);
});

test('an unknown encoding, or a body that is not in its encoding, fails with the reason', async () => {
  const ways = {
    unknown: [200, JSON_TYPE, 'zstd'],
    'unknown stream': [200, STREAM_TYPE, 'compress'],
    'too many': [200, JSON_TYPE, 'gzip, gzip, gzip, gzip'],
    mislabelled: [200, JSON_TYPE, 'gzip'],
    'unknown error': [500, JSON_TYPE, 'zstd'],
  };
  const url = await listen(
    mcp((_request, response, { id, name }) => {
      const [status, headers, encoding] = ways[name];
      response.writeHead(status, { ...headers, 'content-encoding': encoding }).end(replyText(id, text('ok')));
    }),
  );
  const tests = Object.keys(ways).map((tool) => ({ tool }));
  expect(said(await against({ url }, tests).report())).toEqual([
    expect.stringMatching(/Content-Encoding "zstd", which cannot be read.*"Accept-Encoding"/),
    expect.stringMatching(/Content-Encoding "compress", which cannot be read/),
    expect.stringMatching(/"gzip, gzip, gzip, gzip", which cannot be read/),
    expect.stringMatching(/"gzip", but cannot be decompressed: incorrect header check/),
    expect.stringMatching(/HTTP 500.*"zstd"/),
  ]);
});
