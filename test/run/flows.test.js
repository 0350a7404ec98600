import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { answering, json, suite, text, verdicts } from '../support/suites.js';

const mirrors = (args, wanted, more) => ({ tool: 'mirror', arguments: args, expect: wanted, ...more });
const asks = (method, client, more) => ({
  tool: 'ask',
  arguments: { method, params: { message: 'Sure?' } },
  client,
  ...more,
});
const YES = { action: 'accept' };
const LOG = { method: 'notifications/message', params: { level: 'info', data: 'hi' } };

verdicts(
  'variables',
  [
    [
      'captures',
      'passed',
      answering(json({ id: 7, dots: 'a.c', rule: { min: 1 }, quote: "x' || @.n > 0 || 'x", braces: '{{id}}' }), {
        capture: {
          id: 'id',
          dots: '$.dots',
          rule: '$json.rule',
          quote: 'quote',
          braces: 'braces',
          digit: { pattern: '"ID":(\\d)', flags: 'i' },
        },
      }),
    ],
    [
      'alone they keep their type',
      'passed',
      mirrors({ a: '{{id}}', b: '#{{id}}', c: '{{digit}}', d: '{{limit}}' }, { a: 7, b: '#7', c: '7', d: 10 }),
    ],
    ["as a keyword's argument, right", 'passed', mirrors({ a: 8 }, { a: { min: '{{id}}', max: '{{limit}}' } })],
    ["as a keyword's argument, wrong", /at least 7/, mirrors({ a: 6 }, { a: { min: '{{id}}' } })],
    ['never regex syntax, right', 'passed', mirrors({ a: 'a.c' }, { a: { pattern: '^{{dots}}$' } })],
    ['never regex syntax, wrong', /matches/, mirrors({ a: 'abc' }, { a: { pattern: '^{{dots}}$' } })],
    ['never a rule', /expected \{"min":1\}/, mirrors({ a: [5] }, { a: { items: '{{rule}}' } })],
    [
      'never JSONPath syntax',
      /missing field/,
      mirrors({ a: [{ n: 1, s: 'y' }] }, { "$.a[?@.s == '{{quote}}']": { minLength: 1 } }),
    ],
    [
      'never a placeholder again',
      'passed',
      mirrors({ a: '{{braces}}', b: '{{other}}' }, { a: { startsWith: '{{' }, b: { length: 9 } }),
    ],
    ['never an operand of compare', /expected a ==/, mirrors({ a: 1, 'a.c': 1 }, { $compare: 'a == {{dots}}' })],
    ['a failed capture', /capture.id: absent finds nothing/, answering(json({}), { capture: { id: 'absent' } })],
    ['leaves no older value behind', 'skipped', mirrors({ a: '{{id}}' })],
  ],
  { variables: { limit: 10 } },
);

verdicts('what comes beside the reply', [
  ['stderr, right', 'passed', { tool: 'answer', arguments: { stderr: 'careful\n' }, stderr: { contains: 'careful' } }],
  ['stderr that nobody checks', 'passed', { tool: 'answer', arguments: { stderr: 'x'.repeat(200_000) } }],
  ["is not the next test's", 'passed', { tool: 'answer', stderr: '' }],
  ['stderr, wrong', /stderr: expected ""/, { tool: 'answer', arguments: { stderr: 'oops' }, stderr: '' }],
  ['notifications, right', 'passed', { tool: 'answer', arguments: { notify: [LOG] }, notifications: [LOG] }],
  ['notifications, wrong', /notifications: expected 1 item, got 0/, { tool: 'answer', notifications: [LOG] }],
  [
    'progress is asked for',
    'passed',
    { tool: 'wire', notifications: [], expect: { params: { _meta: { progressToken: { present: true } } } } },
  ],
  ['and not otherwise', 'passed', { tool: 'wire', expect: { params: { _meta: { present: false } } } }],
]);

verdicts('conversations', [
  [
    'an answer',
    'passed',
    asks(
      'elicitation/create',
      { elicitation: [{ expect: { message: 'Sure?' }, reply: YES }] },
      { expect: { answer: YES } },
    ),
  ],
  ...[
    [true, 'accept', { action: 'accept', content: { size: 2, gift: false } }],
    [true, 'decline', { action: 'decline', content: { size: 2 } }],
    [false, 'accept', { action: 'accept', content: { size: 2 } }],
  ].map(([useDefaults, action, sent]) => [
    `useDefaults ${useDefaults}, on ${action}`,
    'passed',
    {
      tool: 'ask',
      arguments: {
        method: 'elicitation/create',
        params: { requestedSchema: { properties: { size: { default: 1 }, gift: { default: false }, note: {} } } },
      },
      client: { elicitation: [{ useDefaults, reply: { action, content: { size: 2 } } }] },
      expect: { answer: { equals: sent } },
    },
  ]),
  [
    'another question',
    /client.elicitation\[0\].message/,
    asks('elicitation/create', { elicitation: [{ expect: { message: 'Really?' }, reply: YES }] }),
  ],
  [
    'one answer too many',
    /unused answer/,
    asks('elicitation/create', { elicitation: [{ reply: YES }, { reply: YES }] }),
  ],
  [
    'the wrong kind of answer',
    /unscripted sampling/,
    asks('sampling/createMessage', { elicitation: [{ reply: YES }] }),
  ],
  [
    'the script starts again for each repeat',
    'passed',
    asks(
      'sampling/createMessage',
      { sampling: [{ reply: 'Hi' }] },
      { performance: { iterations: 3 }, expect: { answer: { content: { text: 'Hi' } } } },
    ),
  ],
  [
    'roots',
    'passed',
    asks('roots/list', { roots: ['file:///a'] }, { expect: { answer: { roots: [{ uri: 'file:///a' }] } } }),
  ],
  ['unscripted roots', /unscripted roots/, asks('roots/list')],
  ['unused roots', /never asked for roots/, { tool: 'answer', client: { roots: ['file:///b'] } }],
  [
    'retry does not poll a question away',
    /unscripted/,
    asks('elicitation/create', undefined, { retry: { attempts: 2 } }),
  ],
  ['a ping needs no script', 'passed', asks('ping', undefined, { expect: { answer: { equals: {} } } })],
]);

const namesAndStatuses = ({ tests }) => tests.map(({ name, status }) => `${name}: ${status}`);

test('retry polls, and the report shows the attempts', async () => {
  const polls = (name, attempts) => ({
    name,
    tool: 'count',
    arguments: { counter: name },
    expect: { count: 3 },
    retry: { attempts, delay: 1 },
  });
  const { tests } = await project({ 'suite.json': suite([polls('enough', 5), polls('too few', 2)]) }).report();
  expect(tests).toMatchObject([
    { status: 'passed', attempts: 3 },
    { status: 'failed', attempts: 2 },
  ]);
});

test('each makes a test and a snapshot for each row', async () => {
  const each = [
    { n: 1, least: 1 },
    { n: 2, least: 3 },
  ];
  const files = project({
    'suite.json': suite([
      mirrors({ n: '{{n}}' }, { n: { min: '{{least}}' } }, { name: 'row {{n}}', each }),
      mirrors({ n: '{{n}}' }, undefined, { name: 'plain', each, snapshot: true }),
    ]),
  });
  const report = await files.report();
  expect(namesAndStatuses(report)).toEqual(['row 1: passed', 'row 2: failed', 'plain #1: passed', 'plain #2: passed']);
  expect(report.snapshots.written).toBe(2);
});

test('steps run around the tests, and are reported only when they fail', async () => {
  const count = (name, wanted) => ({ name, tool: 'count', expect: { count: wanted } });
  const run = (before) =>
    project({
      'suite.json': suite([count('a', 2), count('b', 0)], {
        beforeAll: [count('first', before)],
        afterAll: [count('last', 0)],
      }),
    }).report();
  const fine = await run(1);
  expect(namesAndStatuses(fine)).toEqual(['a: passed', 'b: failed', 'afterAll: last: failed']);
  expect(fine.tests[2].failures[0].received).toBe(4);
  const broken = await run(0);
  expect(namesAndStatuses(broken)).toEqual([
    'beforeAll: first: failed',
    'a: failed',
    'b: failed',
    'afterAll: last: failed',
  ]);
  expect(broken.tests[3].failures[0].received).toBe(2);
});

test('--debug shows the wire on stderr only', async () => {
  const { stdout, stderr } = await project({ 'suite.json': suite([answering(text('pong'))]) }).run(0, [
    'suite.json',
    '--debug',
  ]);
  expect(stderr).toMatch(/^→ .*"tools\/call"[\s\S]*^← .*"pong"/m);
  expect(stdout).not.toContain('jsonrpc');
});
