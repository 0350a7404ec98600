import type { Matcher } from '../src/matchers/types.js';
import { checkOptions } from './options.js';

interface Part {
  name?: string;
  matcher: string;
  options?: object;
}

/** Every part must match. They run in order, so a cheap one can spare a costly one. */
export const composite: Matcher<{ matchers?: Part[] }> = async (value, options, context) => {
  checkOptions(options, { matchers: 'list' });
  if (!options.matchers?.length) throw new Error('it needs the option "matchers", with at least one part.');
  for (const part of options.matchers) {
    checkOptions(part, { name: 'string', matcher: 'string', options: 'any' });
    if (!part.matcher) throw new Error('each part needs a "matcher".');
    const { matches, message, wrongKind } = await context.match(value, {
      $matcher: part.matcher,
      $options: part.options ?? {},
    });
    if (!matches) return { matches, wrongKind, message: `the part "${part.name ?? part.matcher}" failed. ${message}` };
  }
  return true;
};
