// Words the reasons why a file does not fit its JSON Schema. Loaded only for such a file.
import type { ErrorObject } from 'ajv';
import { problemAt, type Source } from '../files/source.js';
import { pathOfPointer } from '../json/path.js';
import { preview } from '../json/preview.js';
import { descend, type Json, type Segment } from '../json/value.js';
import { ajvDraft7 } from '../libraries.js';
import type { Problem } from '../problem.js';
import { DURATION_FORMS, SIZE_FORMS } from '../text/quantity.js';
import { didYouMean } from '../text/suggest.js';
import { series, typesInWords } from '../text/words.js';
import { adviceForKey } from './key-advice.js';
import { schemas } from './schemas.js';

interface ShapeError {
  problem: Problem;
  /** The value that does not fit. */
  path: Segment[];
  /** The required key that is absent, when that is the error. */
  missingKey?: string;
}

function wanted({ keyword, params, parentSchema }: ErrorObject): string {
  if (parentSchema?.title && !parentSchema.properties) return parentSchema.title;
  if (keyword === 'type') return typesInWords([params.type].flat());
  if (keyword === 'enum') return series(params.allowedValues.map((value: Json) => JSON.stringify(value)));
  if (keyword === 'uniqueItems') return 'a list without repeats';
  if (keyword === 'minimum' || keyword === 'maximum')
    return `at ${keyword === 'minimum' ? 'least' : 'most'} ${params.limit}`;
  return 'something that is not empty';
}

function labelOf(path: Segment[]): string {
  if (path.length === 0) return 'The file';
  const key = `"${path.findLast((segment) => typeof segment === 'string')}"`;
  return typeof path.at(-1) === 'number' ? `Each item of ${key}` : key;
}

function adviceForValue(error: ErrorObject, value: Json | undefined): string | undefined {
  if (error.keyword === 'enum') return didYouMean(String(value), error.params.allowedValues.map(String));
  if (wanted(error).startsWith('a duration')) return DURATION_FORMS;
  return wanted(error) === 'a size' ? SIZE_FORMS : undefined;
}

export function explain(error: ErrorObject, source: Source): ShapeError {
  const { keyword, params, parentSchema, propertyName } = error;
  const path = pathOfPointer(source.value, error.instancePath);
  const label = labelOf(path);
  if (keyword === 'additionalProperties') {
    const key: string = params.additionalProperty;
    const location = { source, path: [...path, key] };
    const allowed = Object.keys(parentSchema?.properties ?? {});
    const advice = adviceForKey(key, allowed, descend(source.value, ...location.path));
    return { problem: problemAt(location, `Unknown key ${JSON.stringify(key)}.`, advice, 'key'), path: location.path };
  }
  if (keyword === 'required') {
    const missingKey: string = params.missingProperty;
    return {
      problem: problemAt({ source, path }, `${label} needs "${missingKey}".`, 'Add it.', 'key'),
      path,
      missingKey,
    };
  }
  const value = propertyName ?? descend(source.value, ...path);
  const subject = propertyName === undefined ? label : `A key of ${label}`;
  const message = `${subject} must be ${wanted(error)}, not ${preview(value, 60)}.`;
  return { problem: problemAt({ source, path }, message, adviceForValue(error, value)), path };
}

export function schemaErrors(value: Json, kind: string): ErrorObject[] {
  const ajv = new (ajvDraft7().Ajv)({
    schemas,
    allErrors: true,
    verbose: true,
    strict: false,
    validateSchema: false,
    code: { optimize: false },
  });
  ajv.validate(`${kind}.schema.json`, value);
  return (ajv.errors ?? []).filter(({ keyword }) => keyword !== 'propertyNames');
}
