import { expect, test } from 'vitest';
import { differences } from '../../src/expect/evaluate.ts';
import { formatPath } from '../../src/json/path.ts';
import { withoutCopies } from '../../src/snapshot/copies.ts';

const reply = (inText, structuredContent) => ({ content: [{ text: { $json: inText } }], structuredContent });
const listed = (received) =>
  withoutCopies(differences(reply({ a: 1 }, { a: 1 }), received)).map(({ path }) => formatPath(path));

test.each([
  ['both copies alike', reply({ a: 2 }, { a: 2 }), ['content[0].text.$json.a']],
  ['each copy in its own way', reply({ a: 2 }, { a: 3 }), ['content[0].text.$json.a', 'structuredContent.a']],
  ['structuredContent alone', reply({ a: 1 }, { a: 2 }), ['structuredContent.a']],
])('a change in %s', (_, received, paths) => {
  expect(listed(received)).toEqual(paths);
});
