import { defineConfig } from 'vitest/config';

// The limits only end a hang: no test is timed.
export default defineConfig({ test: { include: ['test/**/*.test.js'], testTimeout: 120_000, hookTimeout: 120_000 } });
