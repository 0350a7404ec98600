import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { answering, json, suite, text } from '../support/suites.js';

const image = (fill) => ({
  content: [{ type: 'image', mimeType: 'image/png', data: Buffer.alloc(2000, fill).toString('base64') }],
});
const error = (message) => ({ ...text(message), isError: true });
const STAMP = { pattern: '\\d{4}-\\d\\d-\\d\\dT[\\d:]+Z', replacement: 'WHEN' };

/** [name, the test's keys, a first reply, one that still matches, one that does not] */
const CASES = [
  [
    'whole',
    { snapshot: true },
    { ...text('a'), metadata: { v: 1 } },
    { metadata: { v: 1 }, ...text('a') },
    { ...text('a'), metadata: { v: 2 } },
  ],
  [
    'bookkeeping',
    { snapshot: true },
    text('a'),
    { ...text('a'), resultType: 'complete', ttlMs: 1, cacheScope: 'public', _meta: { 'io.modelcontextprotocol/a': 1 } },
    { ...text('a'), _meta: { own: 1 } },
  ],
  [
    'long decimals',
    { snapshot: true },
    text('[0.12345678901234567891]'),
    text('[ 0.12345678901234567891 ]'),
    text('[0.12345678901234567892]'),
  ],
  ['duplicate keys', { snapshot: true }, text('{"a":1,"a":2}'), text('{"a":1,"a":2}'), text('{"a":0,"a":2}')],
  ['binary', { snapshot: true }, image(1), image(1), image(2)],
  ['an error', { snapshot: true, expectError: true }, error('No'), error('No'), error('Never')],
  [
    'include and exclude',
    { snapshot: { include: ['boat.crew', 'label'], exclude: ['boat.crew.at'] } },
    { ...json({ boat: { crew: { n: 1, at: 1 }, hull: 1 } }), label: 1 },
    { ...json({ boat: { crew: { n: 1, at: 2 }, hull: 2 } }), label: 1 },
    { ...json({ boat: { crew: { n: 2, at: 1 } } }), label: 1 },
  ],
  [
    'exclude by JSONPath',
    { snapshot: { exclude: ['$.rows[?@.draft]'] } },
    json({ rows: [{ n: 1 }] }),
    json({ rows: [{ draft: 1 }, { n: 1 }] }),
    json({ rows: [{ n: 2 }] }),
  ],
  [
    'exclude in both payloads',
    { snapshot: { exclude: ['a.id'] } },
    { ...json({ a: { id: 1 } }), structuredContent: { a: { id: 1 } } },
    { ...json({ a: { id: 2 } }), structuredContent: { a: { id: 2 } } },
    json({ a: { id: 1 } }),
  ],
  [
    'replacements',
    {
      snapshot: {
        exclude: ['madeAt'],
        replacements: [STAMP, { pattern: 'no\\. (\\w)\\w+', flags: 'i', replacement: '$1' }],
      },
    },
    text('2024-01-01T10:00:00Z No. abc'),
    text('2025-02-02T11:00:00Z no. axy'),
    text('2024-01-01T10:00:00Z No. bbc'),
  ],
  [
    "a payload's own text",
    { snapshot: { exclude: ['text'] } },
    json({ text: 'a', n: 1 }),
    json({ text: 'b', n: 1 }),
    json({ text: 'a', n: 2 }),
  ],
  [
    "an error's payload",
    { snapshot: { exclude: ['at'] }, expectError: true },
    error('{"code":1,"at":1}'),
    error('{"code":1,"at":2}'),
    error('{"code":2,"at":1}'),
  ],
  [
    'replace by path',
    { snapshot: { replacements: [{ path: 'id', replacement: 0 }] } },
    json([{ id: 1 }]),
    json([{ id: 2 }]),
    json([{}]),
  ],
  [
    'suite-wide options',
    { snapshot: true },
    json({ trace: 1, ms: 1700000000000 }),
    json({ trace: 2, ms: 1800000000000 }),
    json({ trace: 1, ms: 17 }),
  ],
  [
    'with expect',
    { expect: { id: '1' }, snapshot: { exclude: ['seen'] } },
    json({ id: '1', seen: 1, n: 1 }),
    json({ id: '1', seen: 2, n: 1 }),
    json({ id: '1', n: 2 }),
  ],
  [
    'a condition and a name',
    { snapshot: { condition: { env: 'STAGE', value: 'test' }, name: 'staged' } },
    text('a'),
    text('a'),
    text('b'),
  ],
  ['yaml', { snapshot: { formats: { yaml: {} } } }, json({ a: '1' }), json({ a: '1' }), json({ a: 1 })],
  [
    'text',
    { snapshot: { formats: { text: { replacements: [STAMP] }, markdown: { replacements: [STAMP] } } } },
    text('a\r\n2024-01-01T10:00:00Z'),
    text('a\r\n2025-01-01T10:00:00Z'),
    text('a\n2024-01-01T10:00:00Z'),
  ],
  [
    'html',
    { snapshot: { formats: { html: { exclude: ['made-at', 'ad', 'clock'], prettify: true } } } },
    text('<div made-at="1"><p>a <b>b</b></p><p class="x ad">1</p><i id="clock">1</i></div>'),
    text('<div made-at="2">\n<p>a <b>b</b></p></div>'),
    text('<div><p>a<b>b</b></p></div>'),
  ],
  [
    'html and json',
    { snapshot: { formats: { html: { prettify: true }, json: { sortKeys: true } } } },
    text('<p>a</p>'),
    text('<p>a</p>'),
    { ...text('<p>a</p>'), more: 1 },
  ],
];

const snapshots = {
  updateSnapshots: false,
  snapshotDir: '__snapshots__',
  snapshotFormat: 'json',
  prettify: true,
  sortKeys: true,
  globalExcludes: ['trace'],
  globalReplacements: [{ pattern: '\\b\\d{13}\\b', replacement: 'MS' }],
};

test('each option lets pass what it names, and nothing else', async () => {
  const files = project();
  const verdicts = async (reply, flags = []) => {
    files.write({
      'suite.json': suite(
        CASES.map(([name, keys, ...replies]) => answering(replies[reply], { name, ...keys })),
        { snapshots },
      ),
    });
    const { tests } = await files.report(['suite.json', ...flags], { STAGE: 'test' });
    return Object.fromEntries(
      tests.map(({ name, status, snapshotDiffers }) => [name, snapshotDiffers ? 'differs' : status]),
    );
  };
  const all = (verdict) => Object.fromEntries(CASES.map(([name]) => [name, verdict]));
  expect(await verdicts(0)).toEqual(all('passed'));
  expect(await verdicts(1, ['--ci'])).toEqual(all('passed'));
  expect(await verdicts(2, ['--ci'])).toEqual(all('differs'));

  const stored = (name) => files.read(`__snapshots__/suite.json.snap/${name}`);
  expect(JSON.parse(stored('binary.json')).content[0].data).toEqual({
    $binary: { bytes: 2000, sha256: expect.stringMatching(/^[\da-f]{64}$/) },
  });
  expect(JSON.parse(stored('an error.json'))).toEqual({ error: { message: 'No' } });
  expect(JSON.parse(stored('include and exclude.json'))).toEqual({ boat: { crew: { n: 1 } }, label: 1 });
  expect(stored('html.html')).toBe('<div>\n  <p>a <b>b</b></p>\n</div>\n');
});

test('the advice for timestamps and UUIDs settles the mismatch', async () => {
  const reply = (n) =>
    json({ rows: [{ at: `2024-01-0${n}T10:00:00Z`, note: `made by 3f2b8c1e-9d4a-4e6b-8a57-0c1d2e3f4a5${n}` }], n: 1 });
  const holding = (n, snapshot) => ({ 'suite.json': suite([answering(reply(n), { name: 'a', snapshot })]) });
  const files = project(holding(1, true));
  await files.run(0);
  const advice = JSON.parse(/^ *"snapshot": (.*)$/m.exec((await files.write(holding(2, true)).run(1)).stdout)[1]);
  expect(advice.exclude).toEqual(['rows[*].at']);
  await files.write(holding(2, advice)).run(0, ['suite.json', '-u']);
  await files.write(holding(3, advice)).run(0, ['suite.json', '--ci']);
  const other = await files
    .write({ 'suite.json': suite([answering(json({ rows: [], n: 2 }), { name: 'a', snapshot: advice })]) })
    .run(1);
  expect(other.stdout).not.toContain('timestamps');
});
