// Standard Schema is the interface that zod, Valibot and ArkType share: https://standardschema.dev
import type { Segment } from '../json/value.js';
import type { StandardSchema } from './types.js';

export interface Issue {
  path: Segment[];
  message: string;
}

type Step = PropertyKey | { key: PropertyKey };

export const isStandardSchema = (exported: unknown): exported is StandardSchema =>
  typeof (exported as Partial<StandardSchema> | undefined)?.['~standard']?.validate === 'function';

function segmentOf(step: Step): Segment {
  const key = typeof step === 'object' ? step.key : step;
  return typeof key === 'number' ? key : String(key);
}

/** The issues in what `validate` returned, or undefined if that is no result. */
export function issuesIn(returned: unknown): Issue[] | undefined {
  if (typeof returned !== 'object' || returned === null) return undefined;
  const { issues } = returned as { issues?: { message: unknown; path?: Step[] }[] };
  if (!issues) return 'value' in returned ? [] : undefined;
  if (!issues.length) return undefined;
  // ArkType's lists are subclasses of Array, whose own `map` does not give a plain list.
  return Array.from(issues, ({ message, path }) => ({
    message: String(message),
    path: Array.from(path ?? [], segmentOf),
  }));
}
