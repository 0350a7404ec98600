import { defineConfig } from 'vitest/config';

// The limits only end a hang: no test is timed.
export default defineConfig(({ mode }) => ({
  test: {
    include: mode === 'html' ? ['test/browser/*.browser.js'] : ['test/**/*.test.js', 'examples/api/vitest.test.js'],
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
