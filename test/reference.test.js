// Runs the examples of the reference pages. An example is a jsonc block of paragraphs, each under a comment:
// first the reply ("Payload", "Result" or "JSON-RPC error"), then fields of a test that "Passes" or "Fails".
// A failing test is followed by each of its messages, after "// → ".
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { KEYWORDS } from '../src/expect/keywords/table.ts';
import { inRepo, project } from './support/project.js';
import { answering, json, suite } from './support/suites.js';

const PAGES = ['docs/guides/expectations.md', 'docs/reference/keywords.md'];
const ARROW = '// → ';
const STATUSES = { '// Passes': 'passed', '// Fails': 'failed' };
const CALLS = {
  '// Payload': (payload) => answering(json(payload)),
  '// Result': (result) => answering(result),
  '// JSON-RPC error': (error) => ({ tool: 'refuse', arguments: { error } }),
};

function readParagraph(paragraph) {
  const [label, ...lines] = paragraph.trim().split('\n');
  return {
    label,
    code: lines.filter((line) => !line.startsWith(ARROW)).join('\n'),
    messages: lines.filter((line) => line.startsWith(ARROW)).map((line) => line.slice(ARROW.length)),
  };
}

function examplesInBlock(block, place) {
  const [reply, ...cases] = block.split('\n\n').map(readParagraph);
  if (!CALLS[reply.label] || cases.length === 0) throw new Error(`${place} needs a reply, and then a test.`);
  return cases.map(({ label, code, messages }, index) => ({
    name: `${place}, test ${index + 1}`,
    call: CALLS[reply.label](JSON.parse(reply.code)),
    fields: JSON.parse(`{${code}}`),
    shown: { status: STATUSES[label], messages },
  }));
}

function examplesIn(page) {
  const text = readFileSync(inRepo(page), 'utf8').replaceAll('\r\n', '\n');
  const blocks = [...text.matchAll(/^```jsonc\n(.*?)^```$/gms)];
  if (blocks.length === 0) throw new Error(`${page} has no examples.`);
  return blocks.flatMap(({ 1: block, index }) =>
    examplesInBlock(block, `${page}:${text.slice(0, index).split('\n').length}`),
  );
}

const keysIn = (value) =>
  typeof value === 'object' && value !== null
    ? Object.entries(value).flatMap(([key, inner]) => [key, ...keysIn(inner)])
    : [];

const examples = PAGES.flatMap(examplesIn);
let report;

beforeAll(async () => {
  const tests = examples.map(({ name, call, fields }) => ({ name, ...call, ...fields }));
  const matchers = [inRepo('node_modules/jest-extended/dist/index.js')];
  report = await project({ 'suite.json': suite(tests, { matchers }) }).report();
});

for (const { name, shown } of examples) {
  test(name, () => {
    const { status, failures } = report.tests.find((each) => each.name === name);
    const messages = failures.map(({ path, message }) => (path ? `${path}: ${message}` : message));
    expect({ status, messages }).toEqual(shown);
  });
}

test('every keyword is in an example', () => {
  const used = examplesIn('docs/reference/keywords.md').flatMap(({ fields }) => keysIn(fields.expect));
  expect([...KEYWORDS.keys()].filter((name) => !used.includes(name))).toEqual([]);
});
