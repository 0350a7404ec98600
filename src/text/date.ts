const ISO_DATE = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

// A smaller number is read as seconds. As seconds this one is the year 5138; as milliseconds it is 1973.
const LEAST_MILLISECONDS = 1e11;

/** Epoch milliseconds of an ISO 8601 text or of epoch seconds or milliseconds. No zone means UTC. */
export function parseDate(value: unknown): number | undefined {
  if (typeof value === 'number') {
    const ms = Math.abs(value) < LEAST_MILLISECONDS ? value * 1000 : value;
    return Number.isNaN(new Date(ms).getTime()) ? undefined : ms;
  }
  const [, year, month, day, time = '00:00', zone = 'Z'] = (typeof value === 'string' && ISO_DATE.exec(value)) || [];
  // Date.parse would roll 30 February over into March.
  if (year === undefined || new Date(`${year}-${month}-${day}`).getUTCDate() !== Number(day)) return undefined;
  const offset = zone.length === 1 ? 'Z' : `${zone.slice(0, 3)}:${zone.length === 3 ? '00' : zone.slice(-2)}`;
  const ms = Date.parse(`${year}-${month}-${day}T${time.replace(',', '.')}${offset}`);
  // Date.parse stops at milliseconds, and many servers write microseconds.
  return Number.isNaN(ms) ? undefined : ms + Number(`0.${/[.,]\d{3}(\d+)/.exec(time)?.[1] ?? 0}`);
}
