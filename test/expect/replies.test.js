import { expect, test } from 'vitest';
import { project } from '../support/project.js';
import { answering, json, scripted, suite, text, verdicts } from '../support/suites.js';

const structured = (value, more) => ({ content: [], structuredContent: value, ...more });
const toolError = (result) => ({ ...result, isError: true });
const refusing = (more) => ({
  tool: 'refuse',
  arguments: { error: { code: -32001, message: 'MCP error -32001: Busy', data: { retry: 5 } } },
  ...more,
});
const twoTexts = { content: [...json({ a: 1 }).content, ...text('b').content] };
const typed = (result, more) => ({ tool: 'typed', arguments: { result }, ...more });

verdicts('the top of expect', [
  [
    'the result comes before the payload',
    'passed',
    answering({ ...json({ a: 1, b: 2 }), a: 0 }, { expect: { a: 0, b: 2, $json: { a: 1 } } }),
  ],
  [
    'structuredContent comes before text',
    /a: expected 1, got 2/,
    answering({ ...json({ a: 1 }), structuredContent: { a: 2 } }, { expect: { a: 1 } }),
  ],
  ['two texts are no payload', /no payload/, answering(twoTexts, { expect: { $json: { a: 1 } } })],
  ['texts are joined', 'passed', answering(twoTexts, { expect: '{"a":1}\nb' })],
  [
    'a rule with no text sees the result',
    'passed',
    answering({ content: [] }, { expect: { equals: { content: [] } } }),
  ],
  ['a string needs text', /has no text/, answering({ content: [] }, { expect: '' })],
  ['a number is not its text', /expected 5, got "5"/, answering(text('5'), { expect: 5 })],
  [
    'a JSONPath reaches the payload',
    'passed',
    answering(json({ a: [{ b: 1 }] }), { expect: { '$..b': [1], '$.content[0].type': 'text' } }),
  ],
  ['the branches of not are top-level', /expected not/, answering(json({ a: 1 }), { expect: { not: { a: 1 } } })],
  ['a near field is suggested', /Did you mean "total"/, answering(json({ total: 1 }), { expect: { totl: 1 } })],
  [
    'a near keyword is suggested',
    /keyword "minLength"/,
    answering(json({ a: 'x' }), { expect: { a: { minLenght: 1 } } }),
  ],
  [
    'a keyword with a wrong argument is explained',
    /keyword takes/,
    answering(json({ a: 'x' }), { expect: { a: { type: 'strnig' } } }),
  ],
  [
    'exact spares bookkeeping',
    'passed',
    answering(
      { content: [], isError: false, _meta: {}, resultType: 'complete' },
      { exact: true, expect: { content: [] } },
    ),
  ],
  [
    'exact holds for each view that was named',
    /extra: unexpected field/,
    answering({ ...json({ a: 1 }), extra: 1 }, { exact: true, expect: { a: 1, content: { length: 1 } } }),
  ],
  [
    'a regex without end',
    /did not finish within the test's timeout/,
    answering(text(`${'a'.repeat(60)}!`), { expect: { pattern: '^(a+)+$' }, timeout: 1500 }),
  ],
  [
    'and in a schema',
    /did not finish/,
    answering(json([`${'a'.repeat(60)}!`]), { expect: { schema: { items: { pattern: '^(a+)+$' } } }, timeout: 1500 }),
  ],
]);

verdicts('errors', [
  [
    'a protocol error, without its prefix',
    'passed',
    refusing({ expectError: 'protocol', expect: { error: { code: -32001, message: 'Busy', data: { retry: 5 } } } }),
  ],
  ['the wrong kind', /expected a tool error/, refusing({ expectError: 'tool' })],
  [
    'naming the error is not expecting it',
    /add "expectError": true/,
    refusing({ expect: { error: { code: -32001 } } }),
  ],
  ['isError asks for a tool error', /expected a tool error/, answering(text('fine'), { expect: { isError: true } })],
  [
    "a payload's own error",
    'passed',
    answering(toolError(json({ error: { reason: 'full' } })), {
      expectError: true,
      expect: { error: { reason: 'full' } },
    }),
  ],
  ['an isError that is no boolean', /malformed/, answering({ ...text('boom'), isError: 'true' })],
  ['a mistyped tool', /Did you mean "mirror"/, { tool: 'miror' }],
]);

verdicts('outputSchema', [
  ['met', 'passed', typed(structured({ total: 1 }))],
  ['broken', /structuredContent.total: must be number/, typed(structured({ total: '1' }))],
  ['text alone', /no structuredContent/, typed(json({ total: 1 }))],
  ['turned off', 'passed', typed(json({}), { validateOutput: false })],
  [
    'in a raw request too',
    /missing field/,
    { method: 'tools/call', params: { name: 'typed', arguments: { result: structured({}) } } },
  ],
]);

verdicts(
  'an outputSchema that does not compile',
  [
    ['its tool', /does not compile/, typed(structured({}))],
    ['another tool', 'passed', { tool: 'answer' }],
  ],
  { server: { ...scripted, env: { OUTPUT_SCHEMA: '{"$ref": "#/nowhere"}' } } },
);

test.each(['suite.json', 'suite.yaml'])('long integers keep their digits in %s', async (file) => {
  const tests = [
    { name: 'sent', tool: 'wire', arguments: { id: 'ODD' }, expect: { '$.params.arguments.id': 'ODD' } },
    { name: 'compared', tool: 'wire', arguments: { id: 'ODD' }, expect: { '$.params.arguments.id': 'EVEN' } },
  ];
  const source = JSON.stringify(suite(tests))
    .replaceAll('"ODD"', '9007199254740993')
    .replace('"EVEN"', '9007199254740992');
  const { statuses, run } = await project({ [file]: source }).report([file]);
  expect(statuses).toEqual(['passed', 'failed']);
  expect(run.stdout).toContain('"received": 9007199254740993');
});
