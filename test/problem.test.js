import { expect, test } from 'vitest';
import { describeProblem } from '../src/problem.ts';

test.each([
  [{ file: 'a.json', line: 2, column: 7, message: 'Bad.', mend: 'Fix it.' }, 'a.json:2:7: Bad. Fix it.'],
  [{ file: 'a.json', message: 'Bad.' }, 'a.json: Bad.'],
  [{ message: 'Bad.' }, 'Bad.'],
])('a problem is described with as much of its place as is known: %j', (problem, text) => {
  expect(describeProblem(problem)).toBe(text);
});
