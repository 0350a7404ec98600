import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { project } from '../support/project.js';
import { answering, json, suite } from '../support/suites.js';
import { launchChromium } from './chromium.js';

const issues = (more) =>
  suite(
    Array.from({ length: 12 }, (_, n) =>
      answering(json({ points: n, ...more(n) }), { name: `issue ${n}`, snapshot: true }),
    ),
  );

test('the summary of snapshot changes is text, fits a phone, and has one open diff for each kind', async () => {
  const files = project({ 'suite.json': issues(() => ({})) });
  await files.run(0);
  files.write({ 'suite.json': issues((n) => ({ '<img src=x>': '<b>', ...(n === 7 && { points: -999 }) })) });
  await files.run(1, ['suite.json', '--reporter', 'html=report.html']);
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 400, height: 800 } });
  await page.goto(pathToFileURL(files.path('report.html')).href);

  const rows = await page.locator('#changes tbody tr').allInnerTexts();
  expect(rows).toEqual([expect.stringContaining('7 → -999'), expect.stringContaining('<img src=x>')]);
  expect(await page.locator('#changes img, #changes b').count()).toBe(0);
  const open = await page.locator('#rows > li > details[open] > summary .name').allInnerTexts();
  expect(open).toEqual([expect.stringContaining('issue 0'), expect.stringContaining('issue 7')]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(400);
});
