import { answering, json, verdicts } from '../support/suites.js';

const HOUR = 3_600_000;
const inHours = (hours) =>
  answering(json({ at: new Date(Date.now() + hours * HOUR).toISOString() }), { expect: { at: { within: '2h' } } });

verdicts('"within" looks both ways from now', [
  ['an hour ago', 'passed', inHours(-1)],
  ['in an hour', 'passed', inHours(1)],
  ['too long ago', /within 2h of now/, inHours(-3)],
  ['too far ahead', /within 2h of now/, inHours(3)],
]);
