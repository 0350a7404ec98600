// The real jest-extended and zod, as installed packages.
import { mkdirSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { beforeAll, describe, expect, test } from 'vitest';
import { stringifyJson } from '../../src/json/stringify.ts';
import { inRepo, project } from '../support/project.js';
import { answering, suite, text } from '../support/suites.js';
import { CASES, CONSTANT } from './jest-extended-cases.js';

const NAMES = Object.keys(createRequire(import.meta.url)('jest-extended'));
const NOT_FOR_JSON = NAMES.filter((name) => !(name in CASES || name in CONSTANT));

const SCHEMAS = `
  const Order = z.object({ id: z.string(), lines: z.array(z.object({ copies: z.number().min(1) })) });
  const Free = z.string().refine(async (name) => name !== 'taken', 'is taken');
  const Broken = z.string().refine(() => { throw new Error('no database'); });
  const atMost = Object.assign((value, { max }) => value <= max, { optionsSchema: z.toJSONSchema(z.object({ max: z.number() })) });`;
const LIBRARIES = {
  module: `import { z } from 'zod';${SCHEMAS}
    export { Order, Free, Broken, atMost };
    export { toBeWithin as between } from 'jest-extended';`,
  commonjs: `const { z } = require('zod');${SCHEMAS}
    module.exports = { Order, Free, Broken, atMost, between: require('jest-extended').toBeWithin };`,
};

const FAILS = /^value: /;
const rows = [
  ...Object.entries(CASES).flatMap(([matcher, [args, good, bad]]) => {
    const rule = { matcher, ...(args.length > 0 && { args }) };
    return [
      [rule, good, 'passed'],
      [rule, bad, new RegExp(`^value: ${matcher}: `)],
      [{ not: rule }, bad, 'passed'],
      [{ not: rule }, good, /^value: expected not/],
    ];
  }),
  ...Object.entries(CONSTANT).map(([matcher, passes]) => [{ matcher }, 1, passes ? 'passed' : FAILS]),
  ...NOT_FOR_JSON.map((matcher) => [{ not: { matcher, args: [] } }, 1, /JSON has none/]),
  [{ matcher: 'toBeWithin', args: [1, 10] }, 12, /^value: toBeWithin: Expected number to be within.*Received/s],
  [{ not: { matcher: 'toBeEven' } }, 2, /Expected value to not be an even number/],
  [{ not: { matcher: 'toBeWithin' } }, 5, /takes 2 arguments, but "args" has 0/],
  [{ not: { matcher: 'toBeWithin', args: [1] } }, 5, /takes 2 arguments, but "args" has 1/],
  [{ not: { matcher: 'between', args: ['a', 'b'] } }, 5, /takes a number as argument 1/],
  [{ not: { matcher: 'toBeWithin', options: { min: 1 } } }, 5, /takes no "options"/],
  [{ not: { matcher: 'toIncludeAllMembers', args: [1, 2] } }, [1], /A list is one argument/],
  [{ not: { matcher: 'toIncludeAllMembers', args: [1] } }, [1], /takes an array as argument 1/],
  [{ not: { matcher: 'toBeInRange', args: [1, 2] } }, 5, /threw: .*\nat .*toBeInRange\.js:\d+/],
  [{ matcher: 'Order' }, { id: 'a', lines: [{ copies: 1 }] }, 'passed'],
  [{ matcher: 'Order' }, { lines: [{ copies: 0 }] }, /^value\.id: Order: .*\nvalue\.lines\[0\]\.copies: Order: /s],
  [{ not: { matcher: 'Order' } }, {}, 'passed'],
  [{ matcher: 'Free' }, 'new', 'passed'],
  [{ matcher: 'Free' }, 'taken', /Free: is taken/],
  [{ not: { matcher: 'Broken' } }, 'a', /threw: no database\nat team\.js:4$/],
  [{ not: { matcher: 'Free', args: [1] } }, 'taken', /takes no "args"/],
  [{ matcher: 'atMost', options: { max: 1 } }, 1, 'passed'],
];

describe.each(Object.keys(LIBRARIES))('in a project of type %s', (type) => {
  let results;
  beforeAll(async () => {
    const tests = rows.map(([rule, value], index) =>
      answering(text(stringifyJson({ value })), { name: `${index}`, expect: { value: rule } }),
    );
    const files = project({
      'package.json': { type },
      'team.js': LIBRARIES[type],
      'suite.json': suite(tests, { matchers: ['jest-extended', './team.js'] }),
    });
    mkdirSync(files.path('node_modules'));
    for (const name of ['jest-extended', 'zod'])
      symlinkSync(inRepo(`node_modules/${name}`), files.path(`node_modules/${name}`), 'junction');
    results = (await files.report()).tests;
  });

  test.each(rows.map(([rule, value, verdict], index) => [stringifyJson(rule), stringifyJson(value), verdict, index]))(
    '%s on %s',
    (_rule, _value, verdict, index) => {
      const { status, failures } = results.find(({ name }) => name === `${index}`);
      const said = failures.map(({ path, message, mend }) => `${path}: ${message}\n${mend ?? ''}`.trim()).join('\n');
      expect(status, said).toBe(verdict === 'passed' ? 'passed' : 'failed');
      if (verdict !== 'passed') expect(said).toMatch(verdict);
    },
  );
});
