import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Secrets } from '../../src/secrets/secrets.ts';
import { quoted } from '../../src/text/shell.ts';
import { project } from '../support/project.js';
import { answering, scripted, suite, text } from '../support/suites.js';

const SETTINGS = { seed: 2026, numRuns: 1000 };

const knowing = (...values) => {
  const secrets = new Secrets();
  for (const value of values) secrets.add(value, 'API_KEY');
  return secrets;
};

const hex = (number, width) => number.toString(16).padStart(width, '0');
const inJson = (value) => JSON.stringify(value).slice(1, -1);
const asUnits = (value, marks, spell = String) =>
  value.replace(marks, (unit) => `\\u${spell(hex(unit.charCodeAt(0), 4))}`);
const asRepr = (char, code = char.codePointAt(0)) => {
  if (code > 0xffff) return `\\U${hex(code, 8)}`;
  return code > 0xff ? `\\u${hex(code, 4)}` : `\\x${hex(code, 2)}`;
};
const ENTITIES = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#039;', ä: '&auml;', é: '&eacute;' };

const ENCODERS = {
  JSON: inJson,
  PHP: (value) => asUnits(inJson(value).replaceAll('/', '\\/'), /[^ -~]/g),
  '.NET': (value) => asUnits(inJson(value), /[^ -~]|[&<>+']/g, (digits) => digits.toUpperCase()),
  "Python's ascii": (value) => value.replace(/[\\']/g, '\\$&').replace(/[^ -~]/gu, (char) => asRepr(char)),
  "Python's bytes": (value) =>
    value
      .replace(/[\\']/g, '\\$&')
      .replace(/[^ -~]+/g, (part) => Buffer.from(part).toString('hex').replace(/../g, '\\x$&')),
  "Python's quote": (value) => encodeURIComponent(value).replaceAll('%2F', '/'),
  'a URL in lower case': (value) => encodeURIComponent(value).replace(/%../g, (byte) => byte.toLowerCase()),
  'a whole URL': encodeURI,
  'a form': (value) => new URLSearchParams({ '': value }).toString().slice(1),
  HTML: (value) => value.replace(/[&<>"'äé]/g, (char) => ENTITIES[char]),
  'HTML by number': (value) => value.replace(/\W/gu, (char) => `&#x${hex(char.codePointAt(0), 2)};`),
  'a shell': (value) => value.replaceAll("'", "'\\''"),
};

const character = fc.constantFrom(...'gnz07/+= &<>"\'\\%#;:@äé€😀');
const secretText = fc.array(character, { maxLength: 10 }).map((chars) => chars.join(''));
const secret = fc.tuple(secretText, secretText).map(([start, end]) => `${start}Passw0rd${end}`);
const encoders = fc
  .array(fc.constantFrom(...Object.keys(ENCODERS)), { maxLength: 3 })
  .filter((names) => names.filter((name) => name === 'a shell').length < 3);
const encoded = (value, names) => names.reduce((each, name) => ENCODERS[name](each), value);

test.each(Object.keys(ENCODERS))('the escapes of %s are masked, and nothing around them', (name) => {
  const value = `dummy/Pass w0rd+ä&"'😀`;
  const [before, after] = ['a\\n%C3%A4 &amp; ', ' \\u00e4%20'];
  expect(knowing(value).mask(before + ENCODERS[name](value) + after)).toBe(`${before}***${after}`);
});

test('a secret is found under any three encoders', () => {
  fc.assert(
    fc.property(secret, encoders, (value, names) => {
      const secrets = knowing(value);
      const written = encoded(`it is (${value}).`, names);
      const masked = secrets.mask(written);
      expect(masked).not.toContain('Passw0rd');
      expect(masked.startsWith(encoded('it is (', names))).toBe(true);
      expect(secrets.mask(masked)).toBe(masked);
      expect(secrets.leakIn([written])).toBe('API_KEY');
    }),
    SETTINGS,
  );
});

test('a secret is found when each character is escaped in its own way', () => {
  const spelled = fc.array(fc.tuple(fc.constantFrom(...'gnz07/+= <"äé€😀'), encoders), { minLength: 4, maxLength: 20 });
  fc.assert(
    fc.property(spelled, (chars) => {
      const written = chars.map(([char, names]) => encoded(char, names)).join('');
      expect(knowing(`k${chars.map(([char]) => char).join('')}`).mask(`(k${written})`)).toBe('(***)');
    }),
    SETTINGS,
  );
});

test('a text that holds another value is left as it is', () => {
  fc.assert(
    fc.property(secret, encoders, (value, names) => {
      const other = encoded(value.replace('w0rd', 'w1rd'), names);
      expect(knowing(value).mask(other)).toBe(other);
      expect(knowing(value).leakIn(other)).toBeUndefined();
    }),
    SETTINGS,
  );
});

test('letters and digits may be escaped too, and so may a quoted argument', () => {
  const secrets = knowing('dummy123', "it's\u001bä-dummy");
  expect(secrets.mask(asUnits('dummy123', /./g))).toBe('***');
  expect(secrets.mask('%64ummy&#49;23')).toBe('***');
  expect(secrets.mask(quoted("it's\u001bä-dummy"))).toBe("$'***'");
});

test.each([
  ['got dummy\\/Passw…', 'got ***…'],
  ['got dummy\\/Passw0rd+\\u00…', 'got ***…'],
  ['…0rd%2B%C3%A4-tail, then', '…***, then'],
  ['…0e4-tail, then', '…***, then'],
  ['…y\\/Passw…', '…***…'],
  ['a dummy, cut… here', 'a dummy, cut… here'],
])('what a cut has left of a secret is masked in %s', (shown, masked) => {
  expect(knowing('dummy/Passw0rd+ä-tail').maskShown(shown)).toBe(masked);
});

test.each([
  ['dummy/Passw0rd', 'dummy\\/Passw0rd', 'dummy\\/Passw0rd'],
  ['/dummyPassw0rd', '\\/dummyPassw0rd', '\\***'],
  ['Bearer dummyToken', 'auth=Bearer+dummyToken', 'auth=Bearer+***'],
  ['first-line\nsecond/line', 'first-line\\nsecond\\/line', '***\\nsecond\\/line'],
])('a stored snapshot that shows all or part of %j comes out as the reply does', (value, reply, stored) => {
  expect(knowing(value).mask(stored)).toBe(knowing(value).mask(reply));
});

test("a server's own mask is left alone, and is no leak", () => {
  const secrets = knowing('Bearer dummyToken');
  expect(secrets.mask('Bearer ***')).toBe('Bearer ***');
  expect(secrets.leakIn('Bearer ***')).toBeUndefined();
});

test('a snapshot that holds an escaped secret still matches, and a new one does not hold it', async () => {
  const tests = [answering(text('key dummy\\/Passw0rd+\\u00e4'), { snapshot: true })];
  const knowingSuite = suite(tests, { server: { ...scripted, env: { API_KEY: 'dummy/Passw0rd+ä' } } });
  const [old, fresh] = [project({ 'suite.json': suite(tests) }), project({ 'suite.json': knowingSuite })];
  const stored = (files) =>
    files
      .files()
      .filter((name) => name.includes('__snapshots__'))
      .map(files.read)
      .join();
  await Promise.all([old.run(0), fresh.run(0)]);
  expect(stored(old)).toContain('Passw0rd');
  expect(stored(fresh)).toContain('key ***');
  expect((await old.write({ 'suite.json': knowingSuite }).report()).snapshots.matched).toBe(1);
});
