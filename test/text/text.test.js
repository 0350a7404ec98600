import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseDate } from '../../src/text/date.ts';
import { diffTexts, diffValues } from '../../src/text/diff.ts';
import { shortHash } from '../../src/text/hash.ts';
import { printable, printableLines } from '../../src/text/printable.ts';
import { formatDuration, formatSize, parseDuration, parseSize } from '../../src/text/quantity.ts';
import { escapeRegex } from '../../src/text/regex.ts';
import { commandLine, fileArgument } from '../../src/text/shell.ts';
import { replaceSpans } from '../../src/text/spans.ts';
import { nearest } from '../../src/text/suggest.ts';
import { plural, series, someOf } from '../../src/text/words.ts';

const NOON = Date.UTC(2024, 1, 29, 12);

const CASES = [
  [parseDate, ['2024-02-29T12:00'], NOON],
  [parseDate, ['2024-02-29 17:30:00+0530'], NOON],
  [parseDate, ['2024-02-29T07:00:00-05'], NOON],
  [parseDate, ['2024-02-29T12:00:00.0015Z'], NOON + 1.5],
  [parseDate, [NOON / 1000], NOON],
  [parseDate, ['2024-02-29T12:00:00,5Z'], NOON + 500],
  [parseDate, [NOON], NOON],
  [parseDate, ['2023-02-29'], undefined],
  [parseDuration, ['1.5s'], 1500],
  [parseDuration, ['2m'], 120_000],
  [parseDuration, ['1h'], 3_600_000],
  [parseDuration, ['1d'], 86_400_000],
  [parseDuration, ['1 week'], undefined],
  [parseDuration, [-1], undefined],
  [parseSize, ['2 MB'], 2_097_152],
  [formatDuration, [0.126], '0.13 ms'],
  [formatDuration, [123.4], '123 ms'],
  [formatDuration, [1000], '1 s'],
  [formatSize, [1023], '1023 B'],
  [formatSize, [1024], '1 KB'],
  [printable, ['é\n\u001b\u202e'], 'é\\n\\u001b\\u202e'],
  [printableLines, ['a\n\tb\r'], 'a\n\tb\\r'],
  [commandLine, [['a.json', 'b c', "$it's"]], `a.json "b c" '$it'\\''s'`],
  [fileArgument, ['-a.json'], './-a.json'],
  [nearest, ['tpye', ['time', 'type']], 'type'],
  [nearest, ['MAX_LENGTH', ['minLength', 'maxLength']], 'maxLength'],
  [nearest, ['size', ['type']], undefined],
  [plural, [0, 'item'], '0 items'],
  [plural, [1, 'item'], '1 item'],
  [series, [['a', 'b', 'c']], 'a, b or c'],
  [someOf, [['a', 'b'], 2], 'a, b'],
  [someOf, [['a', 'b', 'c'], 2], 'a, b and 1 more'],
  [shortHash, ['a'], 'af63dc4c8601ec8c'],
  [
    diffValues,
    [
      { a: 1, b: 2 },
      { b: 2, a: 1 },
    ],
    undefined,
  ],
];

test.each(CASES.map(([run, args, expected]) => [run.name, args, expected, run]))(
  '%s of %j',
  (_, args, expected, run) => {
    expect(run(...args)).toEqual(expected);
  },
);

const changedRows = (diff) =>
  diff
    .split('\n')
    .slice(3)
    .filter((row) => /^[-+]/.test(row));

test('a diff marks only the line of a string that changed', () => {
  expect(changedRows(diffValues({ a: 'x\ny\nz' }, { a: 'x\nY\nz' }))).toEqual(['-     y\\n', '+     Y\\n']);
});

test('wide lines are cut around their own differences', () => {
  const text = (word) => `${'a'.repeat(300)}${word}\n${'b'.repeat(600)}${word}`;
  expect(changedRows(diffTexts(text('old'), text('new')))).toEqual([
    `- …${'a'.repeat(40)}old`,
    `- …${'b'.repeat(40)}old`,
    `+ …${'a'.repeat(40)}new`,
    `+ …${'b'.repeat(40)}new`,
  ]);
});

test('exactly the characters inside some span are replaced, however the spans overlap', () => {
  const span = fc.tuple(fc.nat(10), fc.nat(10)).map(([start, length]) => ({ start, end: start + length }));
  const text = 'abcdefghijklmnopqrst';
  fc.assert(
    fc.property(fc.array(span, { maxLength: 4 }), (spans) => {
      const isInside = (at) => spans.some(({ start, end }) => start <= at && at < end);
      expect(replaceSpans(text, spans, (part) => part.toUpperCase())).toBe(
        text.replace(/./g, (char, at) => (isInside(at) ? char.toUpperCase() : char)),
      );
    }),
    { seed: 2026 },
  );
});

test('an escaped text is a regex that matches itself', () => {
  fc.assert(
    fc.property(fc.string(), (text) => new RegExp(`^${escapeRegex(text)}$`, 'u').test(text)),
    { seed: 2026 },
  );
});
