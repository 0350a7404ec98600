import type { Matcher } from '../src/matchers/types.js';
import { only, option } from './options.js';

interface Part {
  name?: string;
  matcher: string;
  options?: object;
  args?: unknown[];
}

/** Every part must match. They run in order, so a cheap one can spare a costly one. */
export const composite: Matcher<{ matchers?: Part[] }> = async (value, options, context) => {
  if (!options.matchers?.length) throw new Error('it needs the option "matchers", with at least one part.');
  for (const part of options.matchers) {
    const { matches, message, wrongKind } = await context.match(value, {
      $matcher: part.matcher,
      $options: part.options ?? {},
      ...(part.args && { $args: part.args }),
    });
    if (!matches) return { matches, wrongKind, message: `the part "${part.name ?? part.matcher}" failed. ${message}` };
  }
  return true;
};
composite.optionsSchema = only(
  {
    matchers: {
      description: 'The parts, which run in order and must all pass.',
      type: 'array',
      items: only(
        {
          name: option('string', 'What a failure calls this part.'),
          matcher: { description: 'The name of a matcher.', type: 'string' },
          options: { description: 'Its options.' },
          args: option('array', 'Its arguments, if it is written for Jest.'),
        },
        ['matcher'],
      ),
    },
  },
  ['matchers'],
);
