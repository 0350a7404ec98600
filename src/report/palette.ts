import picocolors from 'picocolors';

export type Palette = ReturnType<typeof picocolors.createColors>;

export const PLAIN: Palette = picocolors.createColors(false);

export function paletteFor({ isTTY }: { isTTY?: boolean }): Palette {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const isForced = FORCE_COLOR === undefined ? undefined : !['0', 'false'].includes(FORCE_COLOR);
  return picocolors.createColors(!NO_COLOR && (isForced ?? (isTTY === true && TERM !== 'dumb')));
}
