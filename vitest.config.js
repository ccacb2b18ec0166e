import { defineConfig } from 'vitest/config';

// The limits only catch a hang: no test asserts on speed.
const limits = { testTimeout: 90_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    projects: [
      { test: { ...limits, name: 'unit', include: ['test/**/*.test.ts'], exclude: ['test/interop/**'] } },
      { test: { ...limits, name: 'interop', include: ['test/interop/**/*.test.ts'] } },
    ],
  },
});
