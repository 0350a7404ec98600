import type { Matcher } from '../src/matchers/types.js';
import { only, option } from './options.js';

interface Options {
  statusCode?: number;
  hasHeaders?: string[];
  contentType?: string;
  maxResponseTime?: number;
}

/** For a tool that relays an HTTP response as `{status, headers, responseTime}`. */
export const apiResponse: Matcher<Options> = (value, options) => {
  if (typeof value !== 'object' || value === null)
    return { matches: false, message: 'expected an object with "status" and "headers"', wrongKind: true };
  const { statusCode = 200, hasHeaders = [], contentType, maxResponseTime } = options;
  const { status, headers, responseTime } = value as Record<string, unknown>;
  const byName = new Map(Object.entries(headers ?? {}).map(([name, text]) => [name.toLowerCase(), String(text)]));
  const mismatches = hasHeaders
    .filter((name) => !byName.has(name.toLowerCase()))
    .map((name) => `the header ${name} is missing`);
  if (status !== statusCode)
    mismatches.unshift(`expected status ${statusCode}, got ${typeof status === 'string' ? `"${status}"` : status}`);
  if (contentType && !byName.get('content-type')?.toLowerCase().includes(contentType.toLowerCase())) {
    mismatches.push(`expected the content type ${contentType}, got ${byName.get('content-type') ?? 'none'}`);
  }
  if (typeof maxResponseTime === 'number' && !(typeof responseTime === 'number' && responseTime <= maxResponseTime)) {
    mismatches.push(`expected a responseTime of at most ${maxResponseTime}, got ${responseTime ?? 'none'}`);
  }
  return { matches: mismatches.length === 0, message: mismatches.join('; ') };
};
apiResponse.optionsSchema = only({
  statusCode: option('number', 'The status. The default is 200.'),
  hasHeaders: option('array', 'The names of headers that must be there.'),
  contentType: option('string', 'Text that the content type holds.'),
  maxResponseTime: option('number', 'The greatest responseTime.'),
});
