import type { Warning } from './model.js';

/** What a warning of the kind `other` is about, when it is no deviation. */
export type Cause = 'message-refused' | 'request-forbidden' | 'unclean-exit' | 'unknown-revision';

export interface CausedWarning extends Warning {
  cause?: Cause;
}

export const warningOf = (cause: Cause, message: string): CausedWarning => ({ kind: 'other', cause, message });
