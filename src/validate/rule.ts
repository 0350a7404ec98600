/** A note never fails, not even with --strict. */
export type Level = 'error' | 'warning' | 'note';

/** Its level, its section of the specification, and that section in the stateless revision when it moved. */
export type ValidationRule = readonly [Level, string, string?];
