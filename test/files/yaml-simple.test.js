import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { parseFully, parseQuickly } from '../../src/files/yaml-syntax.ts';

const RUNS = { seed: 11, numRuns: 600 };

/** Says whether the quick reader took the text. */
function expectAgreement(text) {
  const value = parseQuickly(text);
  if (value === undefined) return false;
  const full = parseFully(text);
  expect(full.problems).toEqual([]);
  expect(value).toEqual(full.value);
  expect(stringify(value)).toBe(stringify(full.value));
  return true;
}

function countTaken(texts) {
  let taken = 0;
  fc.assert(
    fc.property(texts, (text) => {
      if (expectAgreement(text)) taken++;
    }),
    RUNS,
  );
  return taken;
}

const KEYS = ['a', 'b', 'c', '$d', 'e.f', 'g h', 'True', 'null', '1', '01', '<<', '__proto__', 'toString', 'x:y', ''];
const WRITTEN = [
  ...'x true FALSE Null ~ no 0 -0 007 +1 1.10 1. .5 1e3 0x1F 0o7 1_0 .inf .nan 1e999 12345678901234567890'.split(' '),
  ...'2024-01-02 a:b a: a#b "q" \'q\' "a\\n" "\\d" \'it\'\'s\' " \' [] {} [a,1] [a {{v}} | >- &x *x !!str - ? : %'.split(
    ' ',
  ),
  ...['a b', 'a: b', 'a #b', '"a" #b', '"a": b', '"<<": {a: 1}', '{a: 1, a: 2}', '{<<: {a: 1}}', '[&y 1, *y]', '- a'],
  ...[
    '? a',
    '[a]: b',
    '# c',
    '---',
    '...',
    '--- a',
    'é 😀',
    '\t',
    '\u00a0',
    '\u0085',
    '\u2028',
    '\ufeff',
    '\0',
    '\ud800',
  ],
];
const piece = fc.constantFrom(...WRITTEN);
const key = fc.constantFrom(...KEYS.slice(0, 5), ...KEYS.slice(0, 5), ...KEYS);
const { map } = fc.letrec((tie) => ({
  node: fc.oneof({ maxDepth: 3 }, fc.oneof(piece, fc.integer(), fc.double(), fc.string()), tie('map'), tie('list')),
  map: fc.dictionary(key, tie('node'), { minKeys: 1, maxKeys: 3 }),
  list: fc.array(tie('node'), { maxLength: 3 }),
}));
const style = fc.record({ indent: fc.integer({ min: 1, max: 4 }), indentSeq: fc.boolean() });
const documents = fc.tuple(map, style).map(([value, options]) => stringify(value, options));

test('the quick reader agrees with the full parser on written documents', () => {
  expect(countTaken(documents)).toBeGreaterThan(100);
});

test('they agree on documents with a piece inserted or cut', () => {
  const insert = fc.oneof(piece, fc.constantFrom('', ' ', '\n', '\r', '\r\n', '\n  ', ' #', '- ', ': '));
  const edited = fc.tuple(documents, fc.nat(), fc.nat(2), insert).map(([text, place, cut, inserted]) => {
    const at = place % (text.length + 1);
    return text.slice(0, at) + inserted + text.slice(at + cut);
  });
  expect(countTaken(edited)).toBeGreaterThan(20);
});

test('they agree on every value in every place', () => {
  const places = [
    'a: @',
    'a:\n  @',
    'a:\n- @\n- z',
    'a:\n  - - @',
    'a: z\n  @',
    'a: z\n@',
    'a:\n  b: @\n   # c\nd:',
    '@: 1',
  ];
  const texts = places.flatMap((place) => WRITTEN.map((written) => place.replace('@', written)));
  const withBothLineEnds = texts.flatMap((text) => [text, `${text}\n`.replaceAll('\n', '\r\n')]);
  expect(withBothLineEnds.filter(expectAgreement).length).toBeGreaterThan(300);
});

test('everyday YAML is read quickly', () => {
  const text =
    '# Shop\n---\ntests:\n\n- name: adds 1 # why\n  "on": 2024-01-02\n  with: { id: 12345678901234567890 }\n  x:\n';
  expect(parseQuickly(text)).toEqual({
    tests: [{ name: 'adds 1', on: '2024-01-02', with: { id: 12345678901234567890n }, x: null }],
  });
});

test.each([
  ['a duplicate key', 'a: 1\na: 2'],
  ['an alias', 'a: [&x 1, *x]'],
  ['a block scalar', 'a: |\n  # text'],
  ['two quotes that are not closed', 'a: "x\nb: y"'],
  ['two brackets that are not closed', 'a: [x,\nb: y]'],
  ['infinity', 'a: [.inf]'],
  ['deep lists', `a:\n${'- '.repeat(300)}1`],
  ['deep brackets', `a: ${'['.repeat(199)}${']'.repeat(199)}`],
  ['no content', '# a comment'],
])('it leaves %s to the full parser', (_, text) => {
  expect(parseQuickly(text)).toBeUndefined();
});
