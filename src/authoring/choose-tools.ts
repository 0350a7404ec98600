// Which of a server's tools a command may call with made-up arguments.
import { identityOf } from '../connection/inventory.js';
import { child, type JsonObject } from '../json/value.js';
import { InputError } from '../problem.js';
import { escapeRegex } from '../text/regex.js';
import { didYouMean } from '../text/suggest.js';
import { someOf } from '../text/words.js';

/** The flags `--all-tools` and `--tool`. */
export interface ToolChoice {
  allTools?: boolean;
  tool?: string[];
}

interface ChosenTools {
  allowed: JsonObject[];
  /** Not marked read-only, and no flag allows them. Tools that `--tool` leaves out are in neither list. */
  withheld: JsonObject[];
}

export const isReadOnly = (tool: JsonObject): boolean => child(tool.annotations, 'readOnlyHint') === true;

function namesMatching(pattern: string, names: string[]): string[] {
  const regex = new RegExp(`^${pattern.split(/\*+/).map(escapeRegex).join('.*')}$`, 's');
  const matching = names.filter((name) => regex.test(name));
  if (matching.length > 0) return matching;
  throw new InputError({
    message: `--tool "${pattern}" matches none of the server's tools.`,
    mend: didYouMean(pattern, names) ?? (names.length > 0 ? `It has ${someOf(names)}.` : 'It has no tools.'),
  });
}

/** Throws an InputError for a `--tool` that matches nothing. */
export function chooseTools(tools: JsonObject[], { allTools, tool: patterns = [] }: ToolChoice): ChosenTools {
  if (patterns.length > 0) {
    const names = tools.map((tool) => identityOf('tools', tool));
    const chosen = new Set(patterns.flatMap((pattern) => namesMatching(pattern, names)));
    return { allowed: tools.filter((tool) => chosen.has(identityOf('tools', tool))), withheld: [] };
  }
  if (allTools) return { allowed: tools, withheld: [] };
  return { allowed: tools.filter(isReadOnly), withheld: tools.filter((tool) => !isReadOnly(tool)) };
}
