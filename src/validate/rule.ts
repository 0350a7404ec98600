/** A note never fails, not even with --strict. */
export type Level = 'error' | 'warning' | 'note';

/** Its level, its section of the specification, and that section in the stateless revision when it moved. */
export type Rule = readonly [Level, string, string?];
