// Text for each `format`. Hosts and addresses are those that are reserved for examples.
import type { Json } from '../json/value.js';

export const AWKWARD_FORMATTED = new Map([
  ['date', ['1970-01-01', '2024-02-29', '1999-12-31', '9999-12-31']],
  ['date-time', ['1970-01-01T00:00:00Z', '2024-02-29T23:59:59.999Z', '2038-01-19T03:14:08+05:30']],
  ['time', ['00:00:00Z', '23:59:59+05:30']],
  ['email', ['a@example.invalid', 'first.last+tag@mail.example.invalid']],
]);

/** The ways to write one value of this format, the usual one first. A pattern beside the format may ask for another. */
export function formatted(format: Json | undefined, variant: number): string[] {
  const word = `example${variant || ''}`;
  const count = 1 + (variant % 254);
  const date = new Date(Date.UTC(2024, 0, 15 + variant)).toISOString().slice(0, 10);
  const time = `${10 + (variant % 14)}:30:00`;
  const uuid = (version: string) => `${(0x3f2b8c1e + variant).toString(16)}-9d4a-${version}e6b-8a57-0c1d2e3f4a5b`;
  const encoded = (text: string) => Buffer.from(text).toString('base64url');
  const table: [RegExp, ...string[]][] = [
    [/^(iso-)?date-time$/, `${date}T10:30:00Z`, `${date}T10:30:00.000Z`],
    [/^date$/, date],
    [/^(iso-)?time$/, `${time}Z`, time],
    [/^duration$/, `PT${count}M`],
    [/^(idn-|name-)?email$/, `user${variant || ''}@example.invalid`, `${count}@a.invalid`],
    [/^(idn-)?hostname$/, `${word}.invalid`],
    [/^(uri|url|iri)$/, `https://example.invalid/${variant || ''}`],
    [/^([ui]ri-reference|json-pointer)$/, `/${word}`],
    [/^uuid[1-8]?$/, ...[...(/\d/.exec(String(format)) ?? '47123568')].map(uuid)],
    [/^(ipv4|ipvanyaddress)$/, `192.0.2.${count}`],
    [/^ipv6$/, `2001:db8::${count}`],
    [/^(cidrv4|ip(v4|vany)(network|interface))$/, variant ? `192.0.2.${count}/32` : '192.0.2.0/24'],
    [/^(cidrv6|ipv6(network|interface))$/, `2001:db8:${count}::/48`],
    [/^e164$/, `+${12025550100 + variant}`],
    [/^regex$/, variant ? word : '.*'],
    [/^(byte|base64)$/, btoa(word)],
    [/^base64url$/, encoded(word)],
    [/^jwt$/, ['{"alg":"HS256","typ":"JWT"}', `{"sub":"${word}"}`, word].map(encoded).join('.')],
    [/^json-string$/, `"${word}"`],
    [/^emoji$/, '😀'.repeat(count)],
    [/^credit_card$/, '4242424242424242'],
    [/^iban$/, 'GB82WEST12345698765432'],
  ];
  const [, ...texts] = table.find(([name]) => name.test(String(format))) ?? [];
  return texts;
}
