import { type Complain, compileExpectation, type Language } from '../expect/compile.js';
import type { Expectation } from '../expect/tree.js';
import { inside, problemAt, type SourceLocation } from '../files/source.js';
import { placeholdersIn } from '../json/template.js';
import type { Json } from '../json/value.js';
import type { Problem } from '../problem.js';
import type { KeyReader } from '../world/model.js';
import type { Diagnostics } from './skip.js';

/** Compiles an expectation, and reports its mistakes at their places. */
export function readExpectation(
  source: Json,
  location: () => SourceLocation,
  language: Language,
  { problems, warnings }: Diagnostics,
  isExact = false,
): Expectation {
  const addTo =
    (list: Problem[]): Complain =>
    (path, message, advice) =>
      list.push(problemAt(inside(location(), ...path), message, advice));
  return compileExpectation(source, language, addTo(problems), isExact, addTo(warnings));
}

export const keyReaderFor = (language: Language, diagnostics: Diagnostics): KeyReader => ({
  variables: language.variables,
  problems: diagnostics.problems,
  warnings: diagnostics.warnings,
  isPending: (text) => [...placeholdersIn(text)].some((name) => language.isPending?.(name)),
  expectation: (source, location) => readExpectation(source, () => location, language, diagnostics),
});
