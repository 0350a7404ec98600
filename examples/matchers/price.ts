import type { Matcher } from 'mcp-jest';

const price: Matcher<{ below?: number }> = (value, { below = Infinity }) => ({
  matches: typeof value === 'number' && value > 0 && value < below && Number(value.toFixed(2)) === value,
  message: `expected whole cents above 0 and below ${below}, got ${value}`,
});

export default price;
