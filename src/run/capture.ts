import { OutOfTime } from '../deadline.js';
import type { Views } from '../expect/views.js';
import { preview } from '../json/preview.js';
import type { Json } from '../json/value.js';
import type { Failure } from '../results.js';
import type { Capture } from '../suite/model.js';

function find(capture: Capture, views: Views, deadline: number): Json | undefined {
  if ('selector' in capture) return views.lookUp(capture.selector, deadline);
  const groups = views.text === undefined ? null : capture.pattern.exec(views.text, deadline);
  return groups?.[groups.length > 1 ? 1 : 0];
}

/** Keeps what is found in `variables`, and fails what is not. */
export function captureValues(
  captures: Capture[],
  views: Views,
  variables: Map<string, Json>,
  deadline: number,
): Failure[] {
  return captures.flatMap((capture): Failure[] => {
    const [path, how] = [`capture.${capture.name}`, 'selector' in capture ? capture.selector.text : capture.pattern];
    try {
      const value = find(capture, views, deadline);
      if (value === undefined) return [{ path, message: `${how} finds nothing in ${preview(views.gist, 200)}` }];
      variables.set(capture.name, value);
      return [];
    } catch (error) {
      if (error instanceof OutOfTime) return [{ path, message: `${how} did not finish within the test's timeout` }];
      throw error;
    }
  });
}
