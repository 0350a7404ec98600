const DURATION_UNITS = new Map(Object.entries({ ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 }));
const SIZE_UNITS = new Map(Object.entries({ b: 1, kb: 2 ** 10, mb: 2 ** 20, gb: 2 ** 30 }));

export const DURATION_FORMS = 'Write milliseconds, or "250ms", "2s", "1m", "1h" or "1d".';
export const SIZE_FORMS = 'Write bytes, or "512KB", "10MB" or "1GB".';

function parseQuantity(value: unknown, unitOf: (name: string) => number | undefined): number | undefined {
  if (typeof value === 'number') return value >= 0 && Number.isFinite(value) ? value : undefined;
  const [, amount, name = ''] = (typeof value === 'string' && /^(\d+(?:\.\d+)?) ?([a-z]*)$/i.exec(value)) || [];
  const unit = name === '' ? 1 : unitOf(name);
  return amount === undefined || unit === undefined ? undefined : Number(amount) * unit;
}

/** Milliseconds, or `undefined` when the value is no duration. */
export const parseDuration = (value: unknown): number | undefined =>
  parseQuantity(value, (name) => DURATION_UNITS.get(name));

/** Bytes, or `undefined` when the value is no size. */
export const parseSize = (value: unknown): number | undefined =>
  parseQuantity(value, (name) => SIZE_UNITS.get(name.toLowerCase()));

/** How many in a second, from a number or a text such as "200/s" or "30/m". */
export function parseRate(value: unknown): number | undefined {
  const [amount, unit = 's'] = String(value).split('/');
  const ms = DURATION_UNITS.get(unit.trim());
  return ms && (1000 * Number(amount)) / ms;
}

export const round = (value: number, places: number): number => Math.round(value * 10 ** places) / 10 ** places;

export function formatDuration(ms: number): string {
  if (ms >= 1000) return `${round(ms / 1000, 2)} s`;
  if (ms >= 100) return `${Math.round(ms)} ms`;
  return `${round(ms, ms >= 1 ? 1 : 2)} ms`;
}

export function formatSize(bytes: number): string {
  const [name, unit] = [...SIZE_UNITS].findLast(([, size]) => bytes >= size) ?? ['b', 1];
  return `${round(bytes / unit, 1)} ${name.toUpperCase()}`;
}
