import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { inRepo, project } from '../support/project.js';

const PAGE = `<h1>Sign In</h1>
<form onsubmit="event.preventDefault(); this.outerHTML = '<p>Success for ' + email.value + '</p>'">
  <input id="email" placeholder="Address" aria-label="Email"> <input id="note">
  <button type="submit">Say "go": it's time</button>
</form>
<button id="warn" onclick="alert('Careful')">Warn</button>`;

const site = createServer((_, response) => response.setHeader('content-type', 'text/html').end(PAGE));
afterAll(() => site.close());

const spec = (url) => `name: UI
tests:
  - name: a step fails
    steps:
      - navigate: ${url}
      - click: { ref: "#absent" }
      - snapshot: true
    expect: { contains: Sign In }
  - name: loads
    steps: [navigate: "${url}", snapshot: true]
    expect: { contains: [Sign In, 'Say "go": it''s time'], not_contains: Success }
  - name: submits
    steps:
      - navigate: ${url}
      - type: { ref: "#email", text: "test@example.com" }
      - click: { ref: "button[type=submit]" }
    expect: { contains: Success for test@example.com }
  - name: not on the page
    steps: [navigate: "${url}"]
    expect: { contains: Success }
  - name: only in the address
    steps: [navigate: "${url}/Welcome"]
    expect: { contains: Welcome }
  - name: only typed
    steps: [navigate: "${url}", type: { ref: "#email", text: Success }, type: { ref: "#note", text: Success }]
    expect: { contains: Success }
  - name: still in a field
    steps: [navigate: "${url}", type: { ref: "#email", text: draft }]
    expect: { not_contains: draft }
  - name: only before the click
    steps: [navigate: "${url}", snapshot: true, click: "button[type=submit]"]
    expect: { contains: Email }
  - name: a dialog is open
    steps: [navigate: "${url}", click: "#warn"]
`;

let results;
beforeAll(async () => {
  await once(site.listen(0, '127.0.0.1'), 'listening');
  const chromium =
    process.env.CHROMIUM ??
    process.env.PATH.split(delimiter)
      .map((folder) => join(folder, 'chromium'))
      .find(existsSync);
  const flags = ['--headless', '--isolated', '--no-sandbox', '--executable-path', chromium];
  const server = { command: process.execPath, args: [inRepo('node_modules/@playwright/mcp/cli.js'), ...flags] };
  const files = project({
    'mcp-jest.config.json': { server },
    'tests/ui.yaml': spec(`http://127.0.0.1:${site.address().port}`),
  });
  const { tests } = await files.report(['tests']);
  results = new Map(tests.map(({ name, failures }) => [name, failures.map((each) => `${each.message} ${each.mend}`)]));
});

test.each(['loads', 'submits'])('%s passes', (name) => expect(results.get(name)).toEqual([]));

test.each([
  ['a step fails', /^Step 2 \(click\), on line 6: .*"#absent" does not match/s],
  ['not on the page', /contain.*Success/],
  ['only in the address', /contain.*Welcome/],
  ['only typed', /contain.*Success/],
  ['still in a field', /draft/],
  ['only before the click', /contain.*Email/],
  ['a dialog is open', /^Reading the page after the last step.*Careful/s],
])('%s fails', (name, message) => expect(results.get(name)).toEqual([expect.stringMatching(message)]));
