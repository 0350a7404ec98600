import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readIncoming } from '../../src/connection/incoming.ts';
import { lineReader } from '../../src/connection/stdio.ts';

function readLines(chunks, limit = Infinity) {
  const seen = [];
  const inbox = {
    receive: (line) => seen.push(line),
    failPending: () => seen.push('too large'),
    noteDeviation: (name) => seen.push(name),
  };
  const read = lineReader(inbox, limit);
  for (const chunk of chunks) read(Buffer.from(chunk));
  return seen;
}

test('lines are the same wherever the bytes are cut', () => {
  const lines = fc.array(fc.string({ unit: fc.constantFrom('a', 'é', '日', '😀') }));
  fc.assert(
    fc.property(lines, fc.integer({ min: 1, max: 20 }), (written, size) => {
      const bytes = Buffer.from(`${written.join('\n')}\n`);
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
        bytes.subarray(at * size, (at + 1) * size),
      );
      expect(readLines(chunks)).toEqual(written.filter(Boolean));
    }),
    { seed: 1 },
  );
});

test.each([
  [['abcd\n'], ['abcd']],
  [['ab', 'cd\n'], ['abcd']],
  [['abcde\nf\n'], ['too large', 'f']],
  [
    ['abc', 'de', 'fg\nh\n'],
    ['too large', 'h'],
  ],
  [[[0xff, 10]], ['not-utf8', '\ufffd']],
])('with a limit of 4 bytes, %j gives %j', (chunks, expected) => {
  expect(readLines(chunks, 4)).toEqual(expected);
});

test.each([
  ['{"jsonrpc":"2.0","id":0,"method":"ping"}', 'request'],
  ['{"jsonrpc":"2.0","id":null,"method":"ping"}', 'notification'],
  ['{"id":1,"result":{}}', 'response'],
  ['{"id":1,"method":"GET"}', 'noise'],
  ['[1]', 'noise'],
  ['ready', 'noise'],
])('%s is a %s', (text, kind) => {
  expect(readIncoming(text).kind).toBe(kind);
});
