import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isAtOrBelow } from '../../src/snapshot/acceptance.ts';
import { addUpChanges, summariseChanges } from '../../src/snapshot/change-summary.ts';
import { acceptChanges, findChanges, idOfChange } from '../../src/snapshot/changes.ts';

const listed = (stored, received) =>
  findChanges(stored, received)
    .map((change) => `${idOfChange(change)} ${change.places.length}`)
    .sort();
const withoutIds = (stored, received) =>
  listed(stored, received)
    .map((each) => each.replace(/#\w{6}/, '#'))
    .sort();
const asText = (text) => ({ content: [{ type: 'text', text }] });
const asJson = ($json) => asText({ $json });
const rows = (count, more = () => ({})) =>
  Array.from({ length: count }, (_, id) => ({ id, title: `book ${id}`, inStock: id % 2 === 0, ...more(id) }));

test.each([
  [
    'fields',
    { a: 1, b: { c: 2, d: 3 } },
    { a: 1, b: { c: 4, e: 3 } },
    ['added b.e 1', 'changed b.c 1', 'removed b.d 1'],
  ],
  ['a path starts at the payload', asJson({ user: { id: 1 } }), asJson({ user: { id: 2 } }), ['changed user.id 1']],
  ['a payload that is a list', asJson([{ id: 1 }]), asJson([{ id: 1, n: 2 }]), ['added [*].n 1']],
  [
    'a payload that is sent twice',
    { ...asJson({ n: 1 }), structuredContent: { n: 1 } },
    { ...asJson({ n: 2 }), structuredContent: { n: 2 } },
    ['changed n 1'],
  ],
  ['a key that is no plain name', { 'a.b': 1 }, { 'a.b': 2 }, ['changed ["a.b"] 1']],
  [
    'a digest is one value',
    { data: { $binary: { bytes: 1 } } },
    { data: { $binary: { bytes: 2 } } },
    ['changed data 1'],
  ],
  ['an item put in', { rows: rows(9).slice(1) }, { rows: rows(9) }, ['added rows[*] 1']],
  ['items taken from among equal ones', { n: [0, 0, 1, 0, 0, 2, 0] }, { n: [0, 0, 0, 0, 0] }, ['removed n[*] 2']],
  [
    'an item put in while all the others change',
    { rows: rows(3000).filter(({ id }) => id !== 4) },
    { rows: rows(3000, (id) => ({ weight: 1, ...(id === 1500 && { title: '' }) })) },
    ['added rows[*] 1', 'added rows[*].weight 2999', 'changed rows[*].title 1'],
  ],
])('%s', (_, stored, received, changes) => {
  expect(listed(stored, received)).toEqual(changes);
});

test('lines that changed in the same way are one change, and a wrong value among them stands alone', () => {
  const page = (label, points) =>
    asText([1, 2, 3, 4].map((n) => `${label}: /issues/${n}, ${points(n)} points`).join('\n'));
  const changes = withoutIds(
    page('url', (n) => n),
    page('link', (n) => (n === 3 ? 99 : n)),
  );
  expect(changes).toEqual(['changed text# 1', 'changed text# 3']);
});

test('a labelled line is the same change in every snapshot, whatever its value', () => {
  const added = (line) => listed('# Emma', `# Emma\n${line}`);
  expect(added('**Author:** Austen')).toEqual(added('**Author:** Eliot'));
  expect(added('**Author:** Austen')).not.toEqual(added('**Error:** Austen'));
});

test('an odd value among many is given as an example', () => {
  const examplesOf = (weightOf) =>
    summariseChanges(
      findChanges(
        rows(500),
        rows(500, (id) => ({ weight: id === 0 ? -999 : weightOf(id) })),
      ),
      'a',
    )[0].examples;
  expect(examplesOf(() => 1).map(({ after, places }) => [after, places])).toEqual([
    ['1', 499],
    ['-999', 1],
  ]);
  expect(examplesOf((id) => id).map(({ after }) => after)).toEqual(['1', '-999']);
});

test('changes add up over snapshots, the rarest first', () => {
  const of = (received) => summariseChanges(findChanges({ n: 1 }, received), 'a');
  const sums = addUpChanges([...of({ n: 1, url: 1 }), ...of({ n: 2, url: 2 })]);
  expect(sums.map(({ path, places, snapshots }) => [path, places, snapshots])).toEqual([
    ['n', 1, 1],
    ['url', 2, 2],
  ]);
});

test.each([
  ['rows[*].weight', ['rows', 'rows[*]', '$.rows[*].weight'], ['row', 'weight', 'rows[0]', '', '$']],
  ['text#3fa9c1', ['text', '3fa9c1', '#3fa9c1'], ['3fa9', 'text#3fa9']],
])('--accept takes %s', (path, taking, others) => {
  expect([...taking, ...others].filter((wanted) => isAtOrBelow(path, wanted))).toEqual(taking);
});

const SETTINGS = { seed: 21, numRuns: 400 };
const word = fc.constantFrom('a', 'b', 'url: 1', '', '$json', 'structuredContent', '__proto__');
const { anyValue } = fc.letrec((tie) => ({
  anyValue: fc.oneof(
    { depthSize: 'small' },
    fc.constantFrom(0, 1, null, true),
    fc.array(word, { maxLength: 4 }).map((lines) => lines.join('\n')),
    fc.array(tie('anyValue'), { maxLength: 5 }),
    fc.array(fc.tuple(word, tie('anyValue')), { maxLength: 4 }).map(Object.fromEntries),
  ),
}));

test('for any two values, accepting every change gives what -u stores, and accepting none changes nothing', () => {
  const holds = (stored, received) => {
    expect(JSON.stringify(acceptChanges(stored, received, () => true))).toBe(JSON.stringify(received));
    expect(
      findChanges(
        stored,
        acceptChanges(stored, received, () => false),
      ),
    ).toEqual([]);
  };
  fc.assert(fc.property(anyValue, anyValue, holds), SETTINGS);
});

/** A reply before and after a change to its server. Rows and lines have an id, by which they can be told apart. */
const maybe = (value) => fc.option(value, { nil: undefined, freq: 3 });
const fields = fc.record({ n: maybe(fc.nat(3)), note: maybe(fc.record({ on: fc.boolean() })), tag: maybe(word) });
const plain = (value) => JSON.parse(JSON.stringify(value));
const versions = fc
  .array(fc.record({ fate: fc.constantFrom('stays', 'added', 'removed'), before: fields, after: fields }), {
    maxLength: 8,
  })
  .map((items) =>
    ['before', 'after'].map((side) => {
      // An item that stays parts each two others, since one that replaces another in its place counts as changed.
      const own = items.flatMap(({ fate, [side]: row }, index) => [
        { id: 2 * index },
        ...(fate === (side === 'before' ? 'added' : 'removed') ? [] : [{ id: 2 * index + 1, ...row }]),
      ]);
      const lines = own.map(({ id, n }) => `item${id} has ${n}`);
      return plain({
        ...asText(['#', '', ...lines].join('\n')),
        structuredContent: { ...items[0]?.[side], rows: own },
      });
    }),
  );

test('accepting some changes leaves exactly the others', () => {
  const holds = ([stored, received], picks) => {
    const all = findChanges(stored, received).map(idOfChange);
    const picked = new Set(all.filter((_, index) => picks[index % picks.length]));
    const accepted = acceptChanges(stored, received, (change) => picked.has(idOfChange(change)));
    const others = listed(stored, received).filter((each) => !picked.has(each.replace(/ \d+$/, '')));
    expect(listed(accepted, received)).toEqual(others);
  };
  fc.assert(fc.property(versions, fc.array(fc.boolean(), { minLength: 1 }), holds), SETTINGS);
});
