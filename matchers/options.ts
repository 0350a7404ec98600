type Kind = 'string' | 'number' | 'boolean' | 'list' | 'any';

/** Throws on an option that is unknown or of the wrong kind, since a mistyped one would check nothing. */
export function checkOptions<Options extends object>(options: Options, kinds: Record<keyof Options, Kind>): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(kinds, name)) {
      const known = Object.keys(kinds);
      throw new Error(
        `it has no option "${name}". ${known.length > 0 ? `Its options are ${known.join(', ')}.` : 'It takes none.'}`,
      );
    }
    const kind = kinds[name as keyof Options];
    const isRight = kind === 'any' || (kind === 'list' ? Array.isArray(value) : typeof value === kind);
    if (!isRight && value !== null && value !== undefined) throw new Error(`its option "${name}" must be a ${kind}.`);
  }
}
