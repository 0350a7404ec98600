// Tells short specs from the other YAML in a folder. It errs towards a spec, whose mistakes loading then reports.

import { readFileSync } from 'node:fs';
import { readText } from '../../files/read.js';
import { readSource } from '../../files/source.js';
import { descend, type Json, type JsonObject, objectOr } from '../../json/value.js';
import { unlessBadInput } from '../../problem.js';
import { nearest } from '../../text/suggest.js';
import { SHORT_RULES } from './detect.js';

const CALL_KEYS = ['tool', 'params', 'command', 'steps'];

const hasKeyLike = (value: JsonObject, keys: string[]) =>
  Object.keys(value).some((key) => keys.includes(key) || nearest(key, keys) !== undefined);

/** Any two of a name, a call and an expectation with a short rule. */
function isLikeTest(test: JsonObject, hasDefaultTool: boolean): boolean {
  const hasRule = [test.expect].flat().some((rules) => SHORT_RULES.some((rule) => rule in objectOr(rules)));
  return ['name' in test, hasDefaultTool || hasKeyLike(test, CALL_KEYS), hasRule].filter(Boolean).length >= 2;
}

function isLikeSpec(value: Json): boolean {
  const hasDefaultTool = descend(value, 'defaults', 'tool') !== undefined;
  return Object.entries(objectOr(value))
    .filter(([key]) => key === 'tests' || nearest(key, ['tests']) !== undefined)
    .some(([, tests]) => [tests].flat().some((test) => isLikeTest(objectOr(test), hasDefaultTool)));
}

/** For a file that cannot be parsed: it has a list under "tests", and a key of a test. */
function isLikeSpecText(text: string): boolean {
  const plain = text.replace(/#.*/g, '');
  return /^[ \t]*tests\b[\s:]*(-|\[|name:)/m.test(plain) && /\b(expect|tool|params|command|steps) *:/.test(plain);
}

function looseText(file: string): string {
  try {
    return readText(file).text;
  } catch {
    return readFileSync(file, 'latin1');
  }
}

export function mayBeShortSpec(file: string): boolean {
  const source = unlessBadInput(() => readSource(file));
  if (source) return isLikeSpec(source.value);
  try {
    return isLikeSpecText(looseText(file));
  } catch {
    // Loading says why it cannot be read.
    return true;
  }
}
