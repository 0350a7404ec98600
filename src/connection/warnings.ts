import type { Warning } from './model.js';

/** What a warning of the kind `other` is about, when it is no deviation. */
type WarningCause = 'message-refused' | 'request-forbidden' | 'unclean-exit' | 'unknown-revision';

export interface CausedWarning extends Warning {
  cause?: WarningCause;
}

export const warningOf = (cause: WarningCause, message: string): CausedWarning => ({ kind: 'other', cause, message });

/** Passes on only the first warning with each key. One that has no key is always passed on. */
export function withoutRepeats(keyOf: (warning: Warning) => string | undefined, warn?: (warning: Warning) => void) {
  const seen = new Set<string>();
  return (warning: Warning): void => {
    const key = keyOf(warning);
    if (key === undefined || !seen.has(key)) warn?.(warning);
    if (key !== undefined) seen.add(key);
  };
}
