import { composite } from '../../../matchers/composite.js';
import { placeholdersIn } from '../../json/template.js';
import { arrayOr, descend, isObject, isString, type JsonObject, objectOr } from '../../json/value.js';
import { type WrongOption, wrongOptions } from '../../matchers/options.js';
import { didYouMean } from '../../text/suggest.js';
import { someOf } from '../../text/words.js';
import { adviceForMatcher } from '../guesses.js';
import { aList, aString, BadArgument, type BuiltCheck, type EnclosingRule, type Keywords } from './keyword.js';

/** `{"matcher": …, "args": …}` may be the shape of two fields. Only the reply can tell, and another item may have them. */
const unlessShape = (message: string, mend: string): BuiltCheck => ({
  test: (_value, matching, expected) => matching.report({ message, mend, expected, isIncomparable: true }),
});

function unknownMatcher(name: string, rule: EnclosingRule): BuiltCheck {
  const known = [...rule.matchers.keys()];
  const near = didYouMean(name, known);
  const message = `Unknown matcher ${JSON.stringify(name)}.`;
  const args = arrayOr(rule.sibling('args') ?? Object.values(objectOr(rule.sibling('options'))));
  const ours = adviceForMatcher(name, args);
  const other = near ?? `${ours ? 'Or add' : 'Add'} it to "matchers". These are known: ${someOf(known, 20)}.`;
  const advice = ours ? `${ours}\n${other}` : other;
  if (rule.sibling('args') || rule.isPending('args')) return unlessShape(message, advice);
  throw new BadArgument(message, advice);
}

/** The first mistake in a test's options that neither `setup` nor a variable could still put right. */
function certainMistake(name: string, options: JsonObject, rule: EnclosingRule): WrongOption | undefined {
  const matcher = rule.matchers.get(name);
  if (!matcher) return undefined;
  const isPending = rule.isPending('options');
  const wrong = wrongOptions(matcher.run, { ...matcher.options, ...options }).find(({ kind, path }) => {
    if (kind === 'schema' || (matcher.hasNoSetup && !isPending)) return true;
    if (kind === 'combination') return false;
    if (kind === 'missing') return !isPending && path.length > 1;
    const written = kind === 'unknown' ? String(path.at(-1)) : (descend(options, ...path) ?? null);
    return !isPending || [...placeholdersIn(written)].length === 0;
  });
  if (wrong) return { ...wrong, message: `The matcher "${name}" ${wrong.message}` };
  return matcher.run === composite ? mistakeInParts(options, rule) : undefined;
}

function mistakeInParts(options: JsonObject, rule: EnclosingRule): WrongOption | undefined {
  for (const [index, part] of arrayOr(options.matchers).map(objectOr).entries()) {
    const wrong = isString(part.matcher) && certainMistake(part.matcher, objectOr(part.options), rule);
    if (wrong) return { ...wrong, path: ['matchers', index, 'options', ...wrong.path] };
  }
  return undefined;
}

export const matcherKeywords: Keywords = {
  matcher: {
    ...aString,
    mayRefuse: true,
    build(name: string, rule): BuiltCheck {
      const matcher = rule.matchers.get(name);
      if (!matcher) return unknownMatcher(name, rule);
      const options = rule.sibling('options') as JsonObject | undefined;
      const written = rule.sibling('args');
      const args = Array.isArray(written) ? written : undefined;
      if (args && matcher.isBuiltIn) return unlessShape(`The matcher "${name}" takes no "args".`, 'Give it "options".');
      const wrong = args ? undefined : certainMistake(name, options ?? {}, rule);
      if (wrong) throw new BadArgument(wrong.message, wrong.advice, { keyword: 'options', path: wrong.path });
      rule.needsWatchdog();
      const source = { matcher: name, ...(options && { options }), ...(args && { args }) };
      const call = { name, options: options ?? {}, args, source };
      // A schema takes no options, so a test that gives some means the function.
      const hidden = options || args ? undefined : matcher.hidden;
      const use = { ...call, matcher, ofHidden: hidden && { ...call, matcher: hidden.schema } };
      return { test: (value, matching) => matching.calls.check(use, value, matching) };
    },
  },

  options: { takes: 'an object', fits: isObject, modifies: ['matcher'] },

  args: { ...aList, modifies: ['matcher'] },
};
