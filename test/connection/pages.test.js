import { expect, test } from 'vitest';
import { readPages } from '../../src/connection/pages.ts';

const [OLDER, STATELESS] = ['2025-11-25', '2026-07-28'];

/** Reads pages that each hold their own number, and give these cursors in turn. */
async function read(revision, cursors) {
  const sent = [];
  const listing = await readPages('tools', revision, async ({ params }) => {
    const result = { tools: [sent.length], nextCursor: cursors[sent.length] };
    sent.push(params.cursor);
    return { reply: { result }, message: { result }, durationMs: 1 };
  });
  return { ...listing, sent };
}

test.each([
  [OLDER, [undefined], []],
  [OLDER, [null], []],
  [OLDER, ['a', 'b'], ['a', 'b']],
  [OLDER, ['a', '', 'never'], ['a']],
  [STATELESS, [null], []],
  [STATELESS, [''], ['']],
  [STATELESS, ['a', '', 'b'], ['a', '', 'b']],
])('on %s, the cursors %j are followed as %j', async (revision, cursors, followed) => {
  const { sent, reply, durationMs } = await read(revision, cursors);
  expect(sent).toEqual([undefined, ...followed]);
  expect(reply).toEqual({ result: { tools: [...sent.keys()] } });
  expect(durationMs).toBe(sent.length);
});

test.each([
  [OLDER, ['a', 'b', 'a'], /cursor "a" twice/, 3],
  [STATELESS, ['', ''], /cursor "" twice/, 2],
  [OLDER, Array.from({ length: 10_001 }, (_, index) => `page ${index}`), /after 10000 pages/, 10_000],
])('pages that never end fail, and keep what came: %#', async (revision, cursors, cause, count) => {
  const { fault, items } = await read(revision, cursors);
  expect(fault.message).toMatch(cause);
  expect(items).toHaveLength(count);
});
