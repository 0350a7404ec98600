// Links to the real service, which must lead back to its upstream.

/** Replaces the address, but not a longer host, port or path that starts like it. */
export function replaceAddress(text: string, address: string, placeholder: string): string {
  const [first = '', ...rest] = text.split(address);
  const goesOn = (after: string) => /^([\w~%-]|[.:]\w)/.test(after);
  return first + rest.map((after) => (goesOn(after) ? address : placeholder) + after).join('');
}
