// The YAML between two lines of "---" at the top of a spec. Its suite keys apply, and other keys are left alone.

import { displayPath } from '../../files/read.js';
import { type JsonObject, objectOr, omit } from '../../json/value.js';
import { nearest } from '../../text/suggest.js';
import { suiteSchema } from '../schemas.js';
import { type Fragment, type Page, readFragment } from './fragment.js';

const SUITE_KEYS = Object.keys(suiteSchema.properties).filter((key) => key !== 'tests');

/** "---" is also a horizontal rule, so a key must follow. */
const OPENING = /^\s*---[ \t]*\n(?=(?:[ \t]*(?:#.*)?\n)*[ \t]*(?:\{|["']?[\w$][\w$ -]*["']?:))/;
const CLOSING = /^(---|\.\.\.)[ \t]*$/m;

export interface FrontMatter {
  keys: JsonObject;
  locate?: Fragment['locate'];
  /** The offset at which the Markdown starts. */
  end: number;
}

function checkKeys({ value, locate }: Fragment, page: Page): void {
  for (const [key, field] of Object.entries(objectOr(value))) {
    if (SUITE_KEYS.includes(key)) continue;
    const place = { file: displayPath(page.file), ...locate([key], 'key') };
    const near = nearest(key, SUITE_KEYS);
    if (key === 'tests')
      page.problems.push({ ...place, message: 'A spec has no "tests".', mend: 'Put each in a block under a step.' });
    if (!near) continue;
    // A plain value may be meant for another tool, while a map or a list under such a name is surely a typo.
    const list = typeof field === 'object' ? page.problems : page.warnings;
    list.push({
      ...place,
      message: `${JSON.stringify(key)} is not a key of a suite.`,
      mend: `Did you mean "${near}"?`,
    });
  }
}

export function readFrontMatter(page: Page): FrontMatter {
  const start = OPENING.exec(page.text)?.[0].length;
  if (start === undefined) return { keys: {}, end: 0 };
  const closing = CLOSING.exec(page.text.slice(start));
  if (!closing) {
    page.problems.push(page.problemAt(start - 1, 'The front matter is not closed.', 'End it with a line of "---".'));
    return { keys: {}, end: 0 };
  }
  const end = start + closing.index + closing[0].length;
  const fragment = readFragment(page, page.text.slice(start, start + closing.index), page.positionAt(start).line);
  if (!fragment) return { keys: {}, end };
  checkKeys(fragment, page);
  return { keys: omit(objectOr(fragment.value), (key) => !SUITE_KEYS.includes(key)), locate: fragment.locate, end };
}
