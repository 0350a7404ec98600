// The headings of docs/guides/troubleshooting.md are messages that the command prints, and its examples end as it says.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { mcp } from './support/http.js';
import { inRepo, project } from './support/project.js';
import { listen } from './support/servers.js';
import { answering, json, scripted, suite, text } from './support/suites.js';

const page = readFileSync(inRepo('docs/guides/troubleshooting.md'), 'utf8');
const [messagesPart, surprisesPart] = page.split('## Surprises in expectations');
const listing = [{ list: 'tools' }];

const node = (...args) => ({ command: process.execPath, args });
const scriptedAfter = (code) =>
  node('--input-type=module', '-e', `${code}; await import(${JSON.stringify(pathToFileURL(scripted.args[0]))})`);

const LOAD_ERRORS = {
  'no-server.mcp.json': { tests: listing },
  'typo.mcp.json': suite([{ tool: 'answer', expct: {} }]),
  'unset.mcp.json': suite(listing, { server: { ...scripted, env: { TOKEN: `\${NEVER_SET_TOKEN}` } } }),
};

const FAILING_CALLS = [
  { tool: 'stall', timeout: '50ms' },
  { tool: 'mirorr' },
  answering({ ...text('Out of stock'), isError: true }),
  { tool: 'typed', arguments: { result: { ...json({ total: '2' }), structuredContent: { total: '2' } } } },
  { tool: 'typed', arguments: { result: json({ total: 2 }) } },
  { tool: 'ask', arguments: { method: 'elicitation/create', params: { message: 'Sure?' } } },
  answering(json({ total: 2 }), { snapshot: { inline: true, expected: { total: 3 } } }),
  answering(json({ total: 2 }), { snapshot: true }),
  answering(json({ total: 2 }), { performance: { maxResponseSize: '10B' } }),
  { tool: 'crash' },
].map((each, index) => ({ name: `call ${index}`, ...each }));

async function failingSuites() {
  const locked = await listen((_request, response) => response.writeHead(401, { 'www-authenticate': 'Bearer' }).end());
  const remote = await listen(mcp(() => text('ok')));
  return {
    'exits.mcp.json': suite(listing, { server: node('-e', 'process.exit(1)') }),
    'not-found.mcp.json': suite(listing, { server: { command: 'node server.js' } }),
    'silent.mcp.json': suite(listing, { server: { ...node('-e', 'process.stdin.resume()'), startupTimeout: '50ms' } }),
    'calls.mcp.json': suite(FAILING_CALLS, { server: scriptedAfter('console.log("Started")') }),
    'upstream.mcp.json': suite(listing, {
      upstreams: { api: {} },
      server: { ...scriptedAfter('await fetch(process.env.API_URL)'), env: { API_URL: '{{upstreams.api}}' } },
    }),
    'locked.mcp.json': suite(listing, { server: { url: locked } }),
    'login.mcp.json': suite(listing, { server: { url: locked, auth: 'login' } }),
    'remote.mcp.json': suite([{ tool: 'any', performance: { maxMemory: '20MB' } }], { server: { url: remote } }),
  };
}

function patternOf(heading) {
  const escaped = heading.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
  return new RegExp(escaped.replaceAll('…', '.+'));
}

test('every heading is a message that the command prints', async () => {
  const failing = project(await failingSuites());
  const runs = await Promise.all([
    project().run(2, []),
    project(LOAD_ERRORS).run(2, []),
    failing.run(1, ['--ci'], { XDG_STATE_HOME: failing.path('state') }),
  ]);
  const output = runs.map((run) => run.output).join('\n');
  const headings = [...messagesPart.matchAll(/^### `?(.*?)`?$/gm)].map(([, heading]) => heading);
  const neverPrinted = headings.filter((heading) => !patternOf(heading).test(output));
  expect(headings.length).toBeGreaterThan(15);
  expect(neverPrinted, output).toEqual([]);
});

test('every example of a surprise passes or fails as its row says', async () => {
  const rows = [...surprisesPart.matchAll(/^\| `(.+)` \| `(.+)` \| (passes|fails) \|$/gm)];
  expect(rows).toHaveLength(surprisesPart.match(/^\| `/gm).length);
  const tests = rows.map(([, payload, checks], index) =>
    answering(text(payload), { name: `row ${index}`, ...JSON.parse(`{${checks}}`) }),
  );
  const report = await project({ 'suite.json': suite(tests, { variables: { id: 'a7' } }) }).report();
  for (const [index, [row, , , verdict]] of rows.entries()) {
    expect(report.statuses[index], row).toBe(verdict === 'passes' ? 'passed' : 'failed');
    expect(report.tests[index].errored, row).toBeUndefined();
  }
});
