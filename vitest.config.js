import { readFileSync } from 'node:fs';
import { globSync } from 'tinyglobby';
import { defineConfig } from 'vitest/config';

const TESTS = 'test/**/*.test.js';
const BUILT = { globalSetup: 'test/setup/fresh-build.js' };

/** Only a file that imports the source can test it directly. A `beforeAll` at its top runs the command for every test. */
function hasPureTests(file) {
  const code = readFileSync(file, 'utf8');
  if (code.startsWith('// Not in the fast run:')) return false;
  return /from '(\.\.\/)+(src|matchers)\//.test(code) && !/^beforeAll\(/m.test(code);
}

function settingsFor(mode) {
  if (mode === 'html') return { ...BUILT, include: ['test/browser/*.browser.js'] };
  if (mode !== 'fast') return { ...BUILT, include: [TESTS, 'examples/api/vitest.test.js'] };
  return {
    include: globSync(TESTS).filter(hasPureTests),
    globalSetup: 'test/setup/no-build.js',
    setupFiles: 'test/setup/pure-only.js',
    // With this, "imports" in package.json takes the bundled libraries from node_modules, and not from dist/.
    execArgv: ['--conditions', 'mcp-jest-unbuilt'],
    // Loading the source again for each file would take longer than the tests.
    isolate: false,
  };
}

// The limits only end a hang: no test is timed.
export default defineConfig(({ mode }) => ({
  test: {
    ...settingsFor(mode),
    maxWorkers: '100%',
    // No test needs them, and reading a bundle of certificates can double the start-up of each process.
    env: { NODE_EXTRA_CA_CERTS: '' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
