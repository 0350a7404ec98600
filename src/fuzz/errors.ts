// What an error reply means to a fuzz run, and what makes two of them one.
import type { Blame } from '../authoring/blame/blame.js';
import { type Sign, withoutEchoes } from '../authoring/blame/signs.js';
import { INTERNAL_ERROR } from '../connection/model.js';
import type { Views } from '../expect/views.js';
import { cut } from '../json/preview.js';
import { child, type Json, type JsonObject } from '../json/value.js';
import type { FindingId, Symptom } from './model.js';

const MEANINGS: Record<Sign['kind'], [FindingId, string]> = {
  exception: ['internal-error', 'The error shows an unhandled exception'],
  'output-schema': ['output-schema', "The server's SDK says that the result breaks the outputSchema"],
  'malformed-reply': ['malformed-reply', "The server's SDK says that the result is malformed"],
};

/** The words of a message that stay the same from one input to the next. */
export function causeIn(message: string, args: Json): string {
  const [line = ''] = withoutEchoes(message, args).trim().split('\n');
  const words = line.slice(0, 300).replace(/(?<!reading |attribute )(?<!\w)(["'`]).*\1/g, '');
  return words.replace(/\S*\d\S*|\b(undefined|null|true|false)\b|[^\p{L}]/gu, '');
}

/** `not` alone fails when the field is missing, as it may be from a fixed server's reply. */
const absentOrNot = (field: string, rule: Json): JsonObject => ({
  anyOf: [{ [field]: { present: false } }, { [field]: { not: rule } }],
});

export function symptomOfError(views: Views, { said, sign }: Blame, args: JsonObject): Symptom | undefined {
  const symptom = (id: FindingId, what: string, expect: JsonObject): Symptom => ({
    id,
    cause: causeIn(said, args),
    message: `${what}: ${cut(said.trim().replace(/\s+/g, ' '), 300)}`,
    expect,
  });
  if (child(views.error, 'code') !== INTERNAL_ERROR)
    return sign && symptom(...MEANINGS[sign.kind], absentOrNot('$text', { pattern: sign.pattern.source }));
  const what = `The error is ${INTERNAL_ERROR}, an internal error`;
  return { ...symptom('internal-error', what, absentOrNot('$.error.code', INTERNAL_ERROR)), isOnlyCode: !sign };
}
