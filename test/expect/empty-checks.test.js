// Checks that could never fail, each beside a check like it that can.
import { describe, expect, test } from 'vitest';
import { match, matchAsync } from '../../src/index.ts';
import { answering, json, text, verdicts } from '../support/suites.js';

const ABSENT = { present: false };
const jobs = [{ id: 1, status: 'failed' }];
const named = (rows) => rows.map((row) => [`${JSON.stringify(row[0])} on ${JSON.stringify(row[1])}`, ...row]);

describe('a wrong kind under "not"', () => {
  test.each(
    named([
      ['failed', ['done']],
      [5, { a: 1 }],
      [false, {}],
      [{ equals: 'a' }, ['b']],
      [{ equals: 'a', ignoreCase: true }, ['b']],
      [{ equals: { a: 1 } }, 'text'],
      [{ equals: { a: 1 } }, { a: [1] }],
      [{ enum: ['a', 'b'] }, ['a']],
      [{ oneOf: ['a', { equals: 'b' }] }, ['a']],
      [{ allOf: ['a'] }, ['a']],
      [{ contains: 'failed' }, jobs],
      [{ contains: 'failed' }, [null, ...jobs]],
      [{ contains: { enum: [1, 2] } }, jobs],
      [{ contains: { tags: 'a' } }, [{ tags: ['a'] }]],
      [{ items: 'failed' }, jobs],
      [{ unordered: ['failed'] }, jobs],
      [{ unordered: ['failed', 'done'] }, jobs],
      [{ unordered: [{ tags: 'a' }] }, [{ tags: ['a'] }]],
      [['failed'], jobs],
      [{ owner: 'Ada' }, { owner: { name: 'Ada' } }],
    ]),
  )('fails: %s', (_name, rule, value) => {
    expect(match(value, { not: rule })).toMatchObject({
      matches: false,
      message: expect.stringMatching(/never equals/),
    });
  });

  test.each(
    named([
      [null, { a: 1 }],
      ['a', null],
      ['a', []],
      ['5', 5],
      [{ equals: [] }, 'a'],
      [{ equals: { a: 1, b: 1 } }, { a: [1], b: 2 }],
      [{ enum: [null, ''] }, { a: 1 }],
      [{ enum: ['a', ['b']] }, ['c']],
      [{ oneOf: ['', { length: 0 }] }, [1]],
      [{ contains: 'a' }, []],
      [{ contains: 'a' }, [null]],
      [{ contains: 'a' }, ['b', { a: 1 }]],
      [{ unordered: ['a', 'b'] }, ['a', { b: 1 }]],
      [{ type: 'string' }, ['a']],
    ]),
  )('passes: %s', (_name, rule, value) => {
    expect(match(value, { not: rule }).matches).toBe(true);
  });

  test('"composite" does not hide it', async () => {
    const rule = { not: { matcher: 'composite', options: { matchers: [{ matcher: 'email' }] } } };
    expect((await matchAsync(5, rule)).matches).toBe(false);
    expect((await matchAsync('no address', rule)).matches).toBe(true);
  });
});

const shop = json({ jobs, owner: { name: 'Ada' }, files: { 'a.txt': 1, b: {} }, raw: '{"a":1}' });
const on = (result, expect) => answering(result, { expect });
const refusing = (expect) => ({
  tool: 'refuse',
  arguments: { error: { code: -32602, message: 'No', data: {} } },
  expectError: true,
  expect,
});

verdicts('"not" says what to write', [
  ['for a list', /Write \{"contains": ?"failed"\} in place/, on(shop, { '$.jobs[*].status': { not: 'failed' } })],
  ['for objects', /Write \{"status": ?"failed"\} in place/, on(shop, { jobs: { not: { contains: 'failed' } } })],
  ['for the payload', /never equals an object/, on(shop, { not: 5 })],
  ['for the text', /as text: "5"/, on(text('5'), { not: 5 })],
  ['but text is compared with the text', 'passed', on(shop, { not: 'failed' })],
  ['for stderr', /never equals a string/, answering(shop, { stderr: { not: { equals: ['a'] } } })],
]);

verdicts('present: false', [
  ['a dotted name', /Write "\$.owner.password"/, on(shop, { 'owner.password': ABSENT })],
  ['a dotted name into a list', /Write "\$.jobs\[\*\].error"/, on(shop, { 'jobs.error': ABSENT })],
  ['a name with an index', /Write "\$.jobs\[0\].error"/, on(shop, { $json: { 'jobs[0].error': ABSENT } })],
  ['a dotted view', /Write "\$json": \{"\$.a"/, on(shop, { '$json.a': ABSENT })],
  ['a field of an array', /Write "\$.jobs\[\*\].error"/, on(shop, { '$.jobs.error': ABSENT })],
  ['an item of an object', /has no items/, on(shop, { '$.owner[0]': ABSENT })],
  ['a field of JSON text', /validator/, on(shop, { '$.raw.a': ABSENT })],
  ['a field of the text', /has no fields/, on(text('a'), { $text: { '$.a': ABSENT } })],
  ['an array payload', /"items"/, on(json(jobs), { error: ABSENT, status: ABSENT })],
  ['an array payload, by path', /Write "\$\[\*\].status"/, on(json(jobs), { '$.status': ABSENT })],
  ['no payload', /no payload/, on(text('password: x'), { password: ABSENT })],
  ['no payload, at any depth', /no payload/, on(text('password: x'), { '$..password': ABSENT })],
  ['no payload, under not', /no payload/, on(text('a'), { not: { password: { present: true } } })],
  ['no payload, with not inside', /no payload/, on(text('a'), { password: { not: { present: true } } })],
  ['an error', /Look inside "error"/, refusing({ stack: ABSENT })],
  ['a dotted name in an error', /Write "\$.error.data.stack"/, refusing({ 'error.data.stack': ABSENT })],
  ['a path in an error', 'passed', refusing({ '$.error.data.stack': ABSENT, content: ABSENT })],
  ['paths', 'passed', on(shop, { '$.owner.password': ABSENT, '$.jobs[*].error': ABSENT, '$.a.b': ABSENT, a: ABSENT })],
  ['names of files', 'passed', on(shop, { 'c.txt': ABSENT, files: { 'b.txt': ABSENT } })],
  ['paths in an array payload', 'passed', on(json(jobs), { '$[*].a': ABSENT, '$..a': ABSENT, '$[1]': ABSENT })],
  [
    'the result, with no payload',
    'passed',
    on(text('a'), { structuredContent: ABSENT, '$.content[1]': ABSENT, $json: ABSENT, $result: { a: ABSENT } }),
  ],
  ['a result with data of its own', 'passed', on({ ...text('a'), total: 1 }, { password: ABSENT })],
  ['a list', 'passed', { list: 'tools', expect: { secret: ABSENT } }],
]);

verdicts('advice', [
  ['a rule read as a shape', /write "\$type"/, on(json({ a: { type: 'cat' } }), { a: { type: 'object' } })],
  ['a rule read as a shape, at the top', /write "\$type"/, on(json({ type: 'cat' }), { type: 'object' })],
  [
    'a list named items',
    /write \{"items": \{"\$items"/,
    on(json({ a: { items: [{ id: 7 }] } }), { a: { items: { id: 7 } } }),
  ],
  ['a field that the result hides', /write \{"\$json": \{"content"/, on(json({ content: 'a' }), { content: 'a' })],
  ['a field of the result alone', /^(?!.*The payload has one)/s, on(json({ a: 1 }), { content: 'a' })],
  ['a result in place of an error', /remove "expectError"/, { ...on(json({ a: 1 })), expectError: true }],
  ['a path with no match', /write \{"present": false\}/, on(shop, { '$.jobs[?@.id == 2]': { length: 0 } })],
]);
