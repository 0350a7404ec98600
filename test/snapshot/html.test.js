import { expect, test } from 'vitest';
import { cutFromHtml } from '../../src/snapshot/html.ts';
import { project } from '../support/project.js';
import { answering, suite, text } from '../support/suites.js';

test.each([
  ["<P  NOW='1' id=a>x &amp; y", '<P id=a>x &amp; y'],
  ['<ul>\n  <li class="x now">1</li>\n  <li>2\n</ul>', '<ul>\n  <li>2\n</ul>'],
  ['a <b id="now">1</b> c', 'a  c'],
  ['<p>a<span class=now>never closed', '<p>a'],
  ['<template><i now=1></i></template>', '<template><i></i></template>'],
  ['<!doctype html><body now="1"><table><tr class=now><td>1</table>', '<!doctype html><body><table></table>'],
  ['now="1" and 1 < 2', 'now="1" and 1 < 2'],
])('cutting "now" from %j', (html, rest) => expect(cutFromHtml(html, ['now'])).toBe(rest));

const at = (name) => `__snapshots__/suite.json.snap/${name}`;
const page = (time, words = 'Hi') => `<div generated-at="${time}"><p>${words}</p><i id="clock">${time}</i></div>`;
const result = (html) => ({ ...text(html), structuredContent: { result: html } });
const formats = { html: { exclude: ['generated-at', 'clock'] }, json: {}, yaml: {}, text: {} };
const holding = (html) => ({ 'suite.json': suite([answering(result(html), { name: 'a', snapshot: { formats } })]) });

test('what html drops fails no format beside it, and any other change fails them all', async () => {
  const files = project(holding(page(1)));
  await files.run(0);
  expect(files.read(at('a.json'))).not.toContain('generated-at');
  await files.write(holding(page(2))).run(0, ['suite.json', '--ci']);
  const { stdout } = await files.write(holding(page(2, 'Bye'))).run(1);
  expect(stdout.match(/The reply differs from/g)).toHaveLength(4);
});

test('released files, which hold what html drops, still match', async () => {
  const files = project({
    [at('a.html')]: '<div><p>Hi</p></div>\n',
    [at('a.json')]: result(page(1)),
    [at('a.yaml')]: result(page(1)),
    [at('a.txt')]: `${page(1)}\n`,
  });
  for (const time of [1, 2]) await files.write(holding(page(time))).run(0, ['suite.json', '--ci']);
  await files.write(holding(page(1, 'Bye'))).run(1, ['suite.json', '--ci']);
});
