import { OutOfTime } from '../../deadline.js';
import type { Views } from '../../expect/views.js';
import { preview } from '../../json/preview.js';
import type { Json } from '../../json/value.js';
import type { Failure } from '../../results.js';
import type { Capture } from '../../suite/model.js';

function find(capture: Capture, views: Views, deadline: number): Json | undefined {
  if ('selector' in capture) return views.lookUp(capture.selector, deadline);
  const groups = views.text === undefined ? null : capture.pattern.exec(views.text, deadline);
  return groups?.[groups.length > 1 ? 1 : 0];
}

/** A capture that finds nothing is a failure. */
export function captureValues(
  captures: Capture[],
  views: Views,
  deadline: number,
): { values: Map<string, Json>; failures: Failure[] } {
  const values = new Map<string, Json>();
  const failures: Failure[] = [];
  for (const capture of captures) {
    const how = 'selector' in capture ? capture.selector.text : capture.pattern;
    const fail = (cause: string) => failures.push({ path: `capture.${capture.name}`, message: `${how} ${cause}` });
    try {
      const value = find(capture, views, deadline);
      if (value === undefined) fail(`finds nothing in ${preview(views.gist, 200)}`);
      else values.set(capture.name, value);
    } catch (error) {
      if (!(error instanceof OutOfTime)) throw error;
      fail("did not finish within the test's timeout");
    }
  }
  return { values, failures };
}
