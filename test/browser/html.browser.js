import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { project } from '../support/project.js';
import { suite, text } from '../support/suites.js';
import { launchChromium } from './chromium.js';

const EVIL = '</script><img src="http://127.0.0.1:1/x" onerror="document.title = 1"><!--';
const TESTS = [
  { name: 'row {{n}}', tool: 'answer', each: Array.from({ length: 10_000 }, (_, n) => ({ n })) },
  { name: `wrong ${EVIL}`, tool: 'answer', arguments: { result: text(EVIL) }, expect: 'other' },
  { name: 'slow', tool: 'answer', arguments: { delay: 30 }, performance: { maxDuration: 5 } },
  { name: 'later', tool: 'answer', skip: `It waits for the server. ${'And waits. '.repeat(40)}${'w'.repeat(200)}` },
];

let browser;
let url;
beforeAll(async () => {
  const files = project({ 'suite.json': suite(TESTS, { name: EVIL }) });
  await files.run(1, ['suite.json', '-q', '--coverage', '--reporter', 'html=report.html']);
  url = pathToFileURL(files.path('report.html')).href;
  browser = await launchChromium();
});
afterAll(() => browser?.close());

async function open(options) {
  const page = await browser.newPage(options);
  const troubles = [];
  page.on('request', (request) => request.url() !== url && troubles.push(request.url()));
  page.on('console', (message) => troubles.push(message.text()));
  page.on('pageerror', (error) => troubles.push(error.message));
  await page.goto(url);
  return { page, troubles, rows: page.locator('#rows > li') };
}

test("it shows failures first, with a server's text as text, and asks nothing of the network", async () => {
  const { page, troubles, rows } = await open();
  expect(await rows.count()).toBe(200);
  expect(await rows.first().innerText()).toContain(`wrong ${EVIL}`);
  expect(await rows.first().locator('.expected').last().innerText()).toContain('"other"');
  expect([await page.title(), await page.locator('img').count(), troubles]).toEqual([
    'mcp-jest: 2 failed, 10000 passed',
    0,
    [],
  ]);
});

test('it can be filtered, searched and opened by keyboard', async () => {
  const { page, rows } = await open();
  for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  expect(await rows.count()).toBe(2);
  for (const key of ['/', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  expect(await rows.first().innerText()).toContain('"method": "tools/call"');
  await page.getByRole('button', { name: /all/ }).click();
  await page.getByRole('button', { name: 'Show more' }).click();
  expect(await rows.count()).toBe(400);
  await page.getByRole('searchbox').fill('ROW 9999');
  expect(await page.getByRole('status').innerText()).toBe('1 of 1 shown');
});

test('the chart draws the budget across a bar that is over it, and coverage is listed', async () => {
  const { page } = await open();
  const [bar, budget] = await Promise.all(
    ['.bar.over', '.budget'].map((selector) => page.locator(selector).boundingBox()),
  );
  expect(budget.x).toBeGreaterThan(bar.x);
  expect(budget.x).toBeLessThan(bar.x + bar.width);
  expect(await page.locator('#coverage').innerText()).toMatch(/mirror\s+no/);
});

test('it follows light and dark', async () => {
  const background = async (colorScheme) =>
    (await open({ colorScheme })).page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  expect([await background('light'), await background('dark')]).toEqual(['rgb(255, 255, 255)', 'rgb(18, 21, 25)']);
});

test('a long skip reason leaves room for the name', async () => {
  const { page, rows } = await open();
  await page.locator('button.skipped').click();
  const [name, note] = await Promise.all(['.name', '.note'].map((cell) => rows.first().locator(cell).boundingBox()));
  expect(name.width).toBeGreaterThan(note.width);
});
