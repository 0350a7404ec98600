import { afterAll, beforeAll, expect, test } from 'vitest';
import { signInServer, userOf } from '../support/login.js';
import { launchChromium } from './chromium.js';

let browser;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

async function logInThroughBrowser(options) {
  const user = userOf((await signInServer(options)).url);
  const { link, finished } = await user.startLogin();
  const page = await browser.newPage();
  await page.goto(link);
  return { user, page, code: (await finished).code, shown: await page.locator('body').innerText() };
}

test('a login through the browser lets a suite run', async () => {
  const { user, code, shown } = await logInThroughBrowser();
  expect([code, shown]).toEqual([0, expect.stringContaining('mcp-jest is logged in')]);
  await user.run(0, ['suite.json']);
});

test("the page shows the server's text as text", async () => {
  const markup = '<img src="x" onerror="document.title = 1">';
  const { page, code, shown } = await logInThroughBrowser({ answer: { error: 'denied', error_description: markup } });
  expect([code, shown, await page.locator('img').count()]).toEqual([1, expect.stringContaining(markup), 0]);
});
