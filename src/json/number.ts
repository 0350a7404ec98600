// Arithmetic on numbers as they are written in decimal, where 19.99 is a multiple of 0.01.

export type Numeric = number | bigint;

export const isNumeric = (value: unknown): value is Numeric => typeof value === 'number' || typeof value === 'bigint';

const isFiniteNumeric = (value: Numeric) => typeof value === 'bigint' || Number.isFinite(value);

export const isInteger = (value: unknown): value is Numeric => typeof value === 'bigint' || Number.isInteger(value);

/** `digits × 10^exponent`, with no zero at the end of `digits`. */
function toDecimal(literal: string): { digits: bigint; exponent: number } {
  const [mantissa = '', power = '0'] = literal.toLowerCase().split('e');
  const [whole = '', fraction = ''] = mantissa.split('.');
  const written = whole + fraction;
  let end = written.length;
  while (written[end - 1] === '0') end--;
  if (end === 0 || written[end - 1] === '-') return { digits: 0n, exponent: 0 };
  return { digits: BigInt(written.slice(0, end)), exponent: Number(power) - fraction.length + written.length - end };
}

function onOneScale<const Values extends Numeric[]>(...values: Values): { [Index in keyof Values]: bigint } {
  const decimals = values.map((value) => toDecimal(String(value)));
  const least = Math.min(...decimals.map(({ exponent }) => exponent));
  return decimals.map(({ digits, exponent }) => digits * 10n ** BigInt(exponent - least)) as never;
}

export function compareNumbers(a: Numeric, b: Numeric): number {
  const isMixed = typeof a !== typeof b && isFiniteNumeric(a) && isFiniteNumeric(b);
  const [left, right] = isMixed ? onOneScale(a, b) : [a, b];
  return left < right ? -1 : Number(left > right);
}

export function isMultipleOf(value: Numeric, divisor: Numeric): boolean {
  if (!isFiniteNumeric(value)) return false;
  const [scaled, scaledDivisor] = onOneScale(value, divisor);
  return scaled % scaledDivisor === 0n;
}

export function isCloseTo(value: Numeric, target: Numeric, tolerance: Numeric): boolean {
  if (!isFiniteNumeric(value)) return false;
  const [a, b, limit] = onOneScale(value, target, tolerance);
  return a - b <= limit && b - a <= limit;
}

export const decimalPlaces = (value: Numeric): number =>
  isFiniteNumeric(value) ? Math.max(0, -toDecimal(String(value)).exponent) : 0;

/** Whether reading this literal as a double keeps all of its digits. */
export function fitsDouble(literal: string): boolean {
  const value = Number(literal);
  if (!Number.isFinite(value)) return false;
  const [written, kept] = [toDecimal(literal), toDecimal(String(value))];
  return written.digits === kept.digits && written.exponent === kept.exponent;
}

export const readInteger = (literal: string): Numeric =>
  Number.isSafeInteger(Number(literal)) ? Number(literal) : BigInt(literal);
