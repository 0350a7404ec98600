import { mkdtempSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { compileExpectation, mayBeMalformed } from '../src/expect/compile.ts';
import { KEYWORDS } from '../src/expect/keywords/table.ts';
import { Views } from '../src/expect/views.ts';
import { readSource } from '../src/files/source.ts';
import { match } from '../src/index.ts';
import { parseJson } from '../src/json/parse.ts';
import { stringifyJson } from '../src/json/stringify.ts';
import { deepEqual } from '../src/json/value.ts';
import { Secrets } from '../src/secrets/secrets.ts';
import { writeInline } from '../src/snapshot/inline.ts';
import { readSnapshotSettings } from '../src/snapshot/spec.ts';
import { SnapshotStore } from '../src/snapshot/store.ts';
import { project } from './support/project.js';

const SETTINGS = { seed: 2026, numRuns: 200 };
const files = project();

const key = fc.oneof(
  fc.string({ maxLength: 4 }),
  fc.constantFrom(...KEYWORDS.keys(), '__proto__', 'text', 'data', '<<', '$json'),
);
const leaf = fc.oneof(
  fc.constantFrom(null, true, false, 'string', '1e3', 'null', '{"a":1}', 'a\r\nb', ' # x: '),
  fc.string({ unit: 'binary', maxLength: 8 }),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.integer(),
  fc.bigInt({ min: 2n ** 53n, max: 10n ** 25n }),
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    leaf,
    fc.array(tie('value'), { maxLength: 4 }),
    fc.array(fc.tuple(key, tie('value')), { maxLength: 4 }).map(Object.fromEntries),
  ),
}));

/** A copy in which one leaf, or one empty collection, is something else. */
function changeOneLeaf(original, choice) {
  const entries = typeof original === 'object' && original !== null ? Object.entries(original) : [];
  if (typeof original === 'bigint') return original + 1n;
  if (entries.length === 0) return typeof original === 'string' ? `${original}x` : 'changed';
  const changed = entries.map(([name, each], index) => [
    name,
    index === choice % entries.length ? changeOneLeaf(each, choice >> 2) : each,
  ]);
  return Array.isArray(original) ? changed.map(([, each]) => each) : Object.fromEntries(changed);
}

test('any value equals itself, and not itself with one leaf changed', () => {
  fc.assert(
    fc.property(value, fc.nat(), (original, choice) => {
      expect(match(original, { equals: original }).matches).toBe(true);
      expect(match(changeOneLeaf(original, choice), { equals: original }).matches).toBe(false);
    }),
    SETTINGS,
  );
});

const REPLIES = {
  structured: (each) => ({ structuredContent: { each } }),
  'JSON text': (each) => ({ content: [{ type: 'text', text: stringifyJson([each]) }] }),
};

test.each([
  ['json', 'structured'],
  ['json', 'JSON text'],
  ['yaml', 'structured'],
  ['text', 'JSON text'],
])('any value matches its own %s snapshot as %s, and not with one leaf changed', async (snapshotFormat, form) => {
  await fc.assert(
    fc.asyncProperty(value, fc.nat(), async (original, choice) => {
      const settings = readSnapshotSettings(
        [{ value: { snapshotFormat } }],
        `${mkdtempSync(files.path('run-'))}/suite.json`,
        [],
      );
      const spec = { name: 'any', parts: [settings.defaults] };
      const check = (each, mode) =>
        new SnapshotStore(settings, [spec], {}).check(spec, {
          views: new Views({ result: REPLIES[form](each) }),
          secrets: new Secrets(),
          deadline: Infinity,
          mode,
          updateCommand: () => '',
        });
      expect((await check(original, 'new')).failures).toEqual([]);
      expect((await check(original, 'none')).failures).toEqual([]);
      expect((await check(changeOneLeaf(original, choice), 'none')).differs).toBe(true);
    }),
    SETTINGS,
  );
});

test.each([
  ['suite.json', (suite) => `// kept\n${stringifyJson(suite, 2)}`],
  ['suite.json', (suite) => `// kept\r\n${stringifyJson(suite)}`],
  ['suite.yaml', (suite) => `# kept\n${stringify(suite, { aliasDuplicateObjects: false })}`],
  ['suite.yaml', (suite) => `# kept\n${stringify(suite, { aliasDuplicateObjects: false, collectionStyle: 'flow' })}`],
])('an inline snapshot in %s can go from any value to any other', (name, write) => {
  const tame = value.filter((each) => !/<<|\\[ur]|[^ -~]/.test(stringifyJson(each)));
  fc.assert(
    fc.property(tame, value, (before, after) => {
      files.write({ [name]: write({ snapshot: { expected: before, inline: true }, after: 1 }) });
      writeInline(readSource(files.path(name)), [{ path: ['snapshot'], value: after }]);
      expect(
        deepEqual(readSource(files.path(name)).value, { snapshot: { expected: after, inline: true }, after: 1 }),
      ).toBe(true);
      expect(files.read(name)).toMatch(/^(#|\/\/) kept/);
    }),
    SETTINGS,
  );
});

test('JSON survives a round trip with all of its digits', () => {
  fc.assert(
    fc.property(value, (original) => deepEqual(parseJson(stringifyJson(original)), original)),
    SETTINGS,
  );
});

test('an expectation whose compiling is put off has no mistake to find', () => {
  fc.assert(
    fc.property(value, (source) => {
      const complaints = [];
      compileExpectation(source, { matchers: new Map(), variables: new Map() }, (_path, message) =>
        complaints.push(message),
      );
      expect(mayBeMalformed(source) ? [] : complaints).toEqual([]);
    }),
    { ...SETTINGS, numRuns: 2000 },
  );
});
