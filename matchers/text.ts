import type { Matcher, MatcherResult } from '../src/matchers/types.js';
import { only, option } from './options.js';

const show = (value: unknown) =>
  typeof value === 'string'
    ? JSON.stringify(value.slice(0, 100))
    : `a value of type ${value === null ? 'null' : typeof value}`;

const not = (expected: string, value: unknown): MatcherResult => ({
  matches: false,
  message: `expected ${expected}, got ${show(value)}`,
  expected,
  received: value,
  wrongKind: typeof value !== 'string',
});

const EMAIL =
  /^[\w!#$%&'*+/=?^`{|}~-]+(?:\.[\w!#$%&'*+/=?^`{|}~-]+)*@((?:[a-z\d](?:[a-z\d-]*[a-z\d])?\.)+[a-z][a-z\d-]*[a-z\d])$/i;

export const email: Matcher<{ domain?: string }> = (value, options) => {
  const domain = typeof value === 'string' && value.length <= 254 ? EMAIL.exec(value)?.[1] : undefined;
  if (domain === undefined) return not('an email address', value);
  return (
    !options.domain ||
    domain.toLowerCase() === options.domain.toLowerCase() ||
    not(`an address at ${options.domain}`, value)
  );
};
email.optionsSchema = only({ domain: option('string', 'The domain after the @.') });

const UUID = /^[\da-f]{8}-[\da-f]{4}-([\da-f])[\da-f]{3}-[\da-f]{4}-[\da-f]{12}$/i;

export const uuid: Matcher<{ version?: number }> = (value, options) => {
  const version = typeof value === 'string' ? UUID.exec(value)?.[1] : undefined;
  if (version === undefined) return not('a UUID', value);
  return !options.version || Number(version) === options.version || not(`a UUID of version ${options.version}`, value);
};
uuid.optionsSchema = only({ version: option('number', 'The version, such as 4.') });

export const url: Matcher<{ protocol?: string; host?: string }> = (value, options) => {
  if (typeof value !== 'string' || /\s/.test(value) || !value.includes('://') || !URL.canParse(value))
    return not('an absolute URL', value);
  const { protocol, hostname, host } = new URL(value);
  if (options.protocol && protocol !== `${options.protocol.replace(/:$/, '')}:`)
    return not(`a URL with the protocol ${options.protocol}`, value);
  return (
    !options.host || [hostname, host].includes(options.host.toLowerCase()) || not(`a URL on ${options.host}`, value)
  );
};
url.optionsSchema = only({
  protocol: option('string', 'The protocol, such as https.'),
  host: option('string', 'The host, with or without its port.'),
});

export const phoneNumber: Matcher<{ e164?: boolean }> = (value, options) => {
  if (options.e164)
    return (typeof value === 'string' && /^\+[1-9]\d{6,14}$/.test(value)) || not('an E.164 phone number', value);
  const isWritten = typeof value === 'string' && /^\+?[\d .-]*(?:\(\d+\)[\d .-]*)?\d$/.test(value);
  return (isWritten && /^\d{7,15}$/.test(value.replace(/\D/g, ''))) || not('a phone number', value);
};
phoneNumber.optionsSchema = only({ e164: option('boolean', 'Demands the form +14155550100.') });

const NUMBER = '(?:0|[1-9]\\d*)';
const LABEL = `(?:${NUMBER}|\\d*[a-z-][a-z\\d-]*)`;
const SEMVER = new RegExp(
  `^${NUMBER}\\.${NUMBER}\\.${NUMBER}(-${LABEL}(?:\\.${LABEL})*)?(?:\\+[a-z\\d-]+(?:\\.[a-z\\d-]+)*)?$`,
  'i',
);

export const semver: Matcher<{ prerelease?: boolean }> = (value, options) => {
  const parts = typeof value === 'string' ? SEMVER.exec(value) : null;
  if (!parts) return not('a semantic version', value);
  return options.prerelease !== false || parts[1] === undefined || not('a version that is no pre-release', value);
};
semver.optionsSchema = only({ prerelease: option('boolean', 'false refuses pre-releases.') });
