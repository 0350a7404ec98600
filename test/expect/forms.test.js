// The forms in which suites of this language are commonly written, each on a right reply and on a wrong one.
import { answering, json, text, verdicts } from '../support/suites.js';

const ID = '3f2b8c1e-9d4a-4e6b-8a57-0c1d2e3f4a5b';
const now = new Date().toISOString();
const response = { status: 201, headers: { location: '/a', 'content-type': 'application/json' }, responseTime: 20 };
const product = {
  type: 'object',
  properties: { sku: { type: 'string', pattern: '^sku-' }, tags: { type: 'array', items: { type: 'string' } } },
  required: ['sku'],
};

/** [name, expect, a right reply, a wrong one] */
const FORMS = [
  ['literal content', { content: [{ type: 'text', text: 'Good day' }] }, text('Good day'), text('Good night')],
  [
    'types',
    { depth: { type: 'number' }, location: { name: { type: 'string' } } },
    json({ depth: 2, location: { name: 'pier' } }),
    json({ depth: 2, location: { name: 7 } }),
  ],
  ['patterns', { day: { pattern: '^(Sat|Sun)' } }, json({ day: 'Sunday' }), json({ day: 'Monday' })],
  ['ranges', { tide: { type: 'number', min: -2, max: 9 } }, json({ tide: -2 }), json({ tide: 9.5 })],
  [
    'arrays',
    { boats: { type: 'array', minLength: 1, maxLength: 3, items: { id: { type: 'string' }, mail: { pattern: '@' } } } },
    json({ boats: [{ id: 'a', mail: 'a@b' }] }),
    json({ boats: [{ id: 'a', mail: 'ab' }] }),
  ],
  [
    'some fields',
    { boat: { id: '7', name: { type: 'string' } } },
    json({ boat: { id: '7', name: 'Tern', keel: 1 } }),
    json({ boat: { id: 7, name: 'Tern' } }),
  ],
  [
    'alternatives',
    {
      oneOf: [
        { tide: 'high', at: { pattern: '^0' } },
        { tide: 'low', at: { pattern: '^1' } },
      ],
    },
    json({ tide: 'low', at: '13:00' }),
    json({ tide: 'low', at: '03:00' }),
  ],
  [
    'JSON in a text',
    { contents: [{ text: { validator: 'json', schema: product } }] },
    { contents: [{ text: '{"sku":"sku-1"}' }] },
    { contents: [{ text: '{"sku":"1"}' }] },
  ],
  [
    'a matcher with options',
    { mail: { matcher: 'email', options: { domain: 'harbour.example' } } },
    json({ mail: 'a@harbour.example' }),
    json({ mail: 'a@sea.example' }),
  ],
  ['a registered matcher', { berth: { matcher: 'even' } }, json({ berth: 2 }), json({ berth: 3 })],
  [
    'uuid and dateRange',
    { id: { matcher: 'uuid' }, at: { matcher: 'dateRange', options: { maxDaysAgo: 0 } } },
    json({ id: ID, at: now }),
    json({ id: ID, at: '2001-01-01' }),
  ],
  [
    'apiResponse',
    {
      response: {
        matcher: 'apiResponse',
        options: { statusCode: 201, hasHeaders: ['Location'], contentType: 'json', maxResponseTime: 50 },
      },
    },
    json({ response }),
    json({ response: { ...response, responseTime: 51 } }),
  ],
  [
    'jsonSchema',
    { product: { matcher: 'jsonSchema', options: { schema: product } } },
    json({ product: { sku: 'sku-1' } }),
    json({ product: { sku: 'sku-1', tags: [1] } }),
  ],
  [
    'composite',
    {
      mail: {
        matcher: 'composite',
        options: {
          matchers: [
            { name: 'form', matcher: 'email' },
            { name: 'home', matcher: 'email', options: { domain: 'a.example' } },
          ],
        },
      },
    },
    json({ mail: 'x@a.example' }),
    json({ mail: 'x@b.example' }),
  ],
];

const refusing = (code, message, wanted) => ({
  tool: 'refuse',
  arguments: { error: { code, message } },
  expectError: true,
  expect: { error: { code: -32602, message: wanted } },
});
const budgeted = (delay, maxDuration) => ({
  tool: 'answer',
  arguments: { delay, result: json({ result: 'ok' }) },
  expect: { result: { type: 'string' } },
  performance: { maxDuration, maxMemory: '200MB' },
});

verdicts(
  'forms',
  [
    ...FORMS.flatMap(([name, expect, right, wrong]) => [
      [`${name}, right`, 'passed', answering(right, { type: 'tool', expect })],
      [`${name}, wrong`, /expected|must|odd/, answering(wrong, { type: 'tool', expect })],
    ]),
    ['an error by pattern, right', 'passed', refusing(-32602, 'Boat not found', { pattern: '.*not found.*' })],
    ['an error by pattern, wrong', /error.message/, refusing(-32602, 'Sunk', { pattern: '.*not found.*' })],
    ['an error by text, right', 'passed', refusing(-32602, 'Bad berth', 'Bad berth')],
    ['an error by text, wrong', /error.code/, refusing(-32600, 'Bad berth', 'Bad berth')],
    ['a budget, right', 'passed', budgeted(0, 60_000)],
    ['a budget, wrong', /maxDuration/, budgeted(50, 10)],
  ],
  { matchers: { even: './even.js' } },
  { 'even.js': "module.exports = (value) => ({ matches: value % 2 === 0, message: 'odd' });" },
);
