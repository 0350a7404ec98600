import { expect, test } from 'vitest';
import { Views } from '../../src/expect/views.ts';

test.each([
  [['[1, 2]'], [1, 2]],
  [['12'], undefined],
  [['[1,', '2]'], undefined],
  [['[1, 2]', ''], undefined],
])('the payload of the texts %j is %j', (texts, payload) => {
  const content = texts.map((text) => ({ type: 'text', text }));
  expect(new Views({ result: { content } }).payload).toEqual(payload);
});
