import { expect, test } from 'vitest';
import { readSpec } from '../../src/suite/markdown/spec.ts';
import { project } from '../support/project.js';

const read = (text) => readSpec(project({ 'QA.md': text }).path('QA.md'));
const block = (body, indent = '   ', language = 'mcp-jest') =>
  `\`\`\`${language}\n${body}\n\`\`\``.replace(/^/gm, indent);

const SPEC = `---
title: Left alone
variables: { a: 1 }
---
# Shop

## Prerequisites

1. Not a step

## Steps

### 1. Resident creates

1) First
   goes on
   1. Nested
  - Nested by two
2) Same

> 1. Quoted

\`\`\`text
1. Fenced
\`\`\`

### 2. Guard scans

1. Same
  1. Nested by two
2.\tTabbed

${block('tool: a', '\t')}

3. Unindented

${block('{ "tool": "b" }', '')}
${block('tool: c', '')}

**Prerequisites:**

1. Not a step either

Also:

- [x] A **task**
- A remark

## COMPLETION CRITERIA:

- Done
  - Really
`;

test.each([
  ['plain', SPEC],
  ['a BOM and CRLF', `\ufeff${SPEC.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${SPEC}`, 'utf16le')],
])('steps are read as a person would: %s', (_, text) => {
  const { source, prose, warnings } = read(text);
  expect(prose.map(({ number, name, line }) => [number, name, line])).toEqual([
    [1, 'First goes on', 15],
    [2, 'Same', 19],
    [3, 'Same (2)', 29],
    [6, 'A task', 52],
    [7, 'Done', 57],
  ]);
  expect(prose[0].text).toContain('Nested by two');
  expect(source.value).toEqual({
    name: 'Shop',
    variables: { a: 1 },
    tests: [
      { name: 'Tabbed', tool: 'a' },
      { name: 'Unindented', tool: 'b' },
      { name: 'Unindented (block 2)', tool: 'c' },
    ],
  });
  expect(source.locate(['tests', 0]).line).toBe(31);
  expect(source.locate(['tests', 0, 'tool'])).toEqual({ line: 34, column: 8, excerpt: '\ttool: a' });
  expect(source.locate(['variables', 'a'])).toMatchObject({ line: 3, column: 17 });
  expect(warnings).toEqual([]);
});

test.each([
  ['# Only words\n', 'has no steps'],
  [`1. A\n\nWords.\n\n${block('tool: a', '')}`, 'QA.md:5:1: This block belongs to no step'],
  [`1. A\n\n${block('tool: a', '   ', 'mcpjest')}`, 'QA.md:3:4: This block would not run'],
  [`1. A\n\n${block('tool: a', '   ', 'yaml mcp-jest')}`, 'would not run'],
  [`1. A\n\n${block('tool: a', '        ')}`, 'does not read this as the start of a block'],
  [`1. A\n   <details>\n${block('tool: a')}`, 'does not read this as the start of a block'],
  ['1. A\n\n```sh\nls\n\n2. B\n', 'QA.md:3:1: This code block is not closed'],
  [`1. A\n\n${block('- tool: a')}`, 'does not hold a test'],
  [`1. A\n\n${block('')}`, 'does not hold a test'],
  [`1. A\n\n${block('tool: a\ntool: b')}`, 'QA.md:5:4: Duplicate key'],
  ['---\nsever: { command: a }\n---\n1. A', 'QA.md:2:1: "sever" is not a key of a suite. Did you mean "server"?'],
  ['---\ntests: []\n---\n1. A', 'has no "tests"'],
  ['---\nname: a\n\n1. A', 'front matter is not closed'],
])('%j is refused', (text, message) => expect(() => read(text)).toThrow(message));

test('examples, comments and rules are no mistakes', () => {
  const shown = block('tool: a', '');
  expect(read(`---\n\n1. A\n\n---\n\n\`\`\`\`md\n${shown}\n\`\`\`\`\n\n<!--\n${shown}\n-->\n`).prose).toHaveLength(1);
});

test('a doubtful key and a misread number are warnings at their lines', () => {
  const { warnings } = read(`---\nisolaton: test\n---\n1. A\n${block('tool: a\narguments: { zip: 02134 }')}`);
  expect(warnings.map(({ line }) => line)).toEqual([2, 7]);
});

test('a spec may have 1,000 steps and 256 KB', () => {
  expect(read('1. Again\n'.repeat(1000)).prose.at(-1).name).toBe('Again (1000)');
  expect(() => read('1. Again\n'.repeat(1001))).toThrow(/more than 1000 steps/);
  expect(() => read(`1. ${'long '.repeat(60_000)}`)).toThrow(/256 KB/);
});
