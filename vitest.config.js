import { defineConfig } from 'vitest/config';

// The limits only end a hang: no test is timed.
export default defineConfig(({ mode }) => ({
  test: {
    include: mode === 'html' ? ['test/browser/*.browser.js'] : ['test/**/*.test.js', 'examples/api/vitest.test.js'],
    maxWorkers: '100%',
    // No test needs them, and reading a bundle of certificates can double the start-up of each process.
    env: { NODE_EXTRA_CA_CERTS: '' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
