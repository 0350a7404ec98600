import { isUtf8 } from 'node:buffer';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { textDecoder } from '../../src/connection/http/body.ts';
import { against, JSON_TYPE, mcp, replyText, STREAM_TYPE, said, warned } from '../support/http.js';
import { listen, stdio } from '../support/servers.js';
import { text } from '../support/suites.js';

const RESULT = `"result":${JSON.stringify(text('café \ufffd'))}`;
const response = (rest) => `{"jsonrpc":"2.0","id":ID,${rest}}`;
const LATIN = response(`"result":${JSON.stringify(text('café'))}`);
const NOTICE = '{"jsonrpc":"2.0","method":"notifications/message"}';
const twice = (each) => ['one', 'two'].map((name) => ({ name, ...each }));
const writes = (line, encoding) => ({ tool: 'write', arguments: { pieces: [`${line}\n`], encoding } });

async function expectWarnings(server, each, warnings) {
  const report = await against(server, twice(each)).report();
  expect(said(report)).toEqual(['', '']);
  expect(warned(report)).toEqual(warnings.map((warning) => expect.stringMatching(warning)));
}

test.each([
  ['a right reply that holds U+FFFD', writes(response(RESULT)), []],
  ['a batch on 2025-03-26', writes(`[${NOTICE},${response(RESULT)}]`), []],
  ['a null error', writes(response(`${RESULT},"error":null`)), [/"error": null beside a result/]],
  [
    'a null result',
    { ...writes(response('"result":null,"error":{"code":1,"message":"No"}')), expectError: true },
    [/"result": null beside an error/],
  ],
  ['a lone reply in an array', writes(`[${response(RESULT)}]`), [/lone reply in an array/]],
  ['Latin-1', writes(LATIN, 'latin1'), [/on stdout that are not UTF-8/]],
  [
    'Latin-1 in pieces',
    { tool: 'write', arguments: { pieces: [LATIN, '\n'], encoding: 'latin1' } },
    [/on stdout that are not UTF-8/],
  ],
])('on stdio, %s is read, with at most one warning', (_, each, warnings) =>
  expectWarnings(stdio('unruly'), each, warnings),
);

const plain = (id) => replyText(id, text('café \ufffd'));
const latin = (id) => Buffer.from(replyText(id, text('café')), 'latin1');
const event = (data) => Buffer.concat(['data: ', data, '\n\n'].map((part) => Buffer.from(part)));

test.each([
  ['JSON with a charset', { 'content-type': 'Application/JSON; charset=utf-8' }, plain, []],
  ['a stream with a byte-order mark', STREAM_TYPE, (id) => `\ufeff${event(plain(id))}`, []],
  ['text/plain', { 'content-type': 'text/plain' }, plain, [/Content-Type "text\/plain"/]],
  ['a body of no type', {}, plain, [/no Content-Type/]],
  ['a Latin-1 body', JSON_TYPE, latin, [/HTTP body that are not UTF-8/]],
  ['a Latin-1 stream', STREAM_TYPE, (id) => event(latin(id)), [/event stream that are not UTF-8/]],
  ['a batch on a later revision', JSON_TYPE, (id) => `[${NOTICE},${plain(id)}]`, [/array on revision 2025-11-25/]],
])('over HTTP, %s is read, with at most one warning', async (_, headers, body, warnings) => {
  const url = await listen(mcp((_request, reply, { id }) => reply.writeHead(200, headers).end(body(id))));
  await expectWarnings({ url }, { tool: 'a', expect: { contains: 'caf' } }, warnings);
});

test('a kind is warned of once though its wording differs, and --strict fails on it', async () => {
  const files = against(stdio('unruly'), [
    { name: 'result', ...writes(response(`${RESULT},"error":null`)) },
    { name: 'error', ...writes(response('"result":null,"error":{"code":1,"message":""}')), expectError: true },
  ]);
  expect(warned(await files.report())).toHaveLength(1);
  await files.run(0);
  await files.run(1, ['suite.json', '--strict']);
});

test('bad bytes in a stream are found wherever its chunks end', () => {
  const piece = fc.constantFrom(
    ...['a', 'é', '😀', '\ufffd'].map((each) => [...Buffer.from(each)]),
    [0xef],
    [0xbf],
    [0xbd],
  );
  const property = fc.property(fc.array(piece, { maxLength: 6 }), fc.integer({ min: 1, max: 5 }), (pieces, size) => {
    const bytes = Buffer.from([...pieces.flat(), 10]);
    let isBad = false;
    const decode = textDecoder(() => {
      isBad = true;
    });
    let decoded = '';
    for (let start = 0; start < bytes.length; start += size) decoded += decode(bytes.subarray(start, start + size));
    expect([decoded, isBad]).toEqual([bytes.toString(), !isUtf8(bytes)]);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
