import { expect, test } from 'vitest';
import { parseSource } from '../../src/files/source.ts';
import { misreadNumbers } from '../../src/suite/yaml-numbers.ts';
import { project } from '../support/project.js';
import { scripted } from '../support/suites.js';

const warningsOf = (text) => misreadNumbers(parseSource('/suite.yaml', { text }));
const inArguments = (field) => `tests:\n  - tool: a\n    arguments:\n      ${field}\n`;

test.each([
  ['a: 02134', '02134 as the number 2134'],
  ['a: [1, {b: 007}] # note', '007 as the number 7'],
  ['a: &zip 089', '089 as the number 89'],
  ['02134: a', '02134 as the number 2134'],
  ['mode: 0644', '0644 as the number 644'],
  ['a: 0o17', '0o17 as the number 15'],
  ['a: +4912345', '+4912345 as the number 4912345'],
  ['countryCode: +49', '+49 as the number 49'],
  ['a: 1234e56', '1234e56 as the number 1.234e+59'],
  ['userId: 1e3', '1e3 as the number 1000'],
  ['"version": 1.10', '1.10 as the number 1.1'],
  ['api_version: 2.0', '2.0 as the number 2'],
  ['versions:\n        - 3.9\n        - 3.10', '3.10 as the number 3.1'],
  ['version: { equals: 1.10 }', '1.10 as the number 1.1'],
  ['address: 0x1F', '0x1F as the number 31'],
])('%j gets a warning', (field, said) => {
  expect(warningsOf(inArguments(field)).map(({ message }) => message)).toEqual([`YAML reads ${said}.`]);
});

test.each([
  'a: "02134"',
  'a: !!str 02134',
  'a: !!int 02134',
  'a: room 02134',
  'a: |\n        zip: 02134',
  'a: 1 # zip: 02134',
  'a: [0, 0.5, -0.25, 10, +5, 1e3, 0xFF, 2024-01-02, 09:30]',
  'price: 1.10',
  'paid: 1.50',
  'version: 1.1',
  'id: 12345678901234567890',
  'month: 09',
  'mode: 0o644',
])('%j gets none', (field) => {
  expect(warningsOf(inArguments(field))).toEqual([]);
});

test("a server's arguments are text, and our own amounts are not", () => {
  expect(warningsOf('server: { args: [--python, 3.10, 80], env: { RATE: 1e3 } }')).toHaveLength(2);
  expect(warningsOf('tests: [{ timeout: 0500, expect: { version: 1.0 } }]')).toEqual([]);
});

test('a file with many gets a few, and their count', () => {
  const warnings = warningsOf(inArguments(`a: [${'01, '.repeat(50)}]`));
  expect(warnings).toHaveLength(20);
  expect(warnings.at(-1).mend).toMatch(/30 more/);
});

test('the run passes with the warning at its place, and --strict fails it', async () => {
  const text = `server: ${JSON.stringify(scripted)}\r\ntests:\r\n  - tool: mirror\r\n    arguments: { zip: 02134 }\r\n`;
  const files = project({ 'suite.yaml': text });
  expect((await files.run(0, ['suite.yaml'])).stdout).toMatch(/suite\.yaml:4:23: .*quote it: "02134"/);
  await files.run(1, ['suite.yaml', '--strict']);
});
